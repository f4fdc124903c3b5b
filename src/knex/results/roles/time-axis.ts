// Which result columns are the time axis.
import partition from 'lodash/partition.js';
import uniq from 'lodash/uniq.js';
import { TemplateError } from '../../../errors.js';
import { isNonEmpty, type NonEmpty } from '../../../non-empty.js';
import type { Name } from '../../../sql/names.js';
import { fieldsIn } from '../aggregate-filters.js';
import {
  alternativesOf,
  boundingInputsOf,
  formulasIn,
  periodsIn,
  timesUnder,
  type Formula,
  type PeriodFormula,
} from './formula.js';
import { QueryShape, type FieldOnFormula, type ReportColumn } from './query-shape.js';

/** A result column that holds periods. */
export interface AxisColumn {
  readonly name: Name | undefined;
  readonly formula: Formula;
  readonly periods: NonEmpty<PeriodFormula>;
  /** Whether it is only joined on to a period, so that it may not be text. */
  readonly isJoined: boolean;
}

export interface AxisOptions {
  readonly method: string;
  /** The option `period`, if the request has chosen that column. */
  readonly named: ReportColumn | undefined;
  /** The columns that the option `groups` names. */
  readonly groups: readonly ReportColumn[];
}

/** Whether a formula is a measure, though it may hold periods: `min(:month)` is one unless the query groups by it or by its time. */
export function isAggregatedTime(formula: Formula, { keys }: QueryShape): boolean {
  const times = timesUnder(formula);
  const aggregates = times.filter(({ kind }) => kind === 'aggregate');
  const aggregated = aggregates.flatMap(boundingInputsOf).flatMap(timesUnder);
  const isKey = (key: Formula) =>
    times.includes(key) || formulasIn(key).some((part) => aggregated.includes(part));
  return aggregates.length > 0 && !keys.some(isKey);
}

/** The result columns that hold periods. */
function candidatesOf(columns: readonly ReportColumn[], shape: QueryShape, isNamed: boolean): AxisColumn[] {
  const periodsOf = (formula: Formula) =>
    isNamed || !isAggregatedTime(formula, shape) ? periodsIn(formula) : [];
  const all = columns.flatMap(({ name, formula }) => {
    const own = periodsOf(formula);
    const equals =
      formula.kind === 'aggregate' ? [] : shape.withEquals([formula, ...alternativesOf(formula)]);
    const periods = own.length > 0 ? own : [...equals].flatMap(periodsOf);
    return isNonEmpty(periods) ? { name, formula, periods, isJoined: own.length === 0 } : [];
  });
  const [joined, selected] = partition(all, ({ isJoined }) => isJoined);
  // Beside a `period()` itself, `min(:month)` is a cohort.
  const plain = selected.filter(({ formula, periods }) => timesUnder(formula).includes(periods[0]));
  const own = plain.length > 0 ? plain : selected;
  // In `months m left join totals t on t.month = m.month`, only the first table has every month.
  return own.every(({ formula }) => shape.formulas.pool.outerJoined.has(formula)) ? [...joined, ...own] : own;
}

/** Periods of one column, such as its year and its month, are one axis. So are those that a join sets equal. */
function axesOf(candidates: readonly AxisColumn[], shape: QueryShape): AxisColumn[][] {
  const axes: AxisColumn[][] = [];
  for (const column of candidates) {
    const times = shape.withEquals(timesUnder(column.formula));
    const same = axes.find((axis) =>
      axis.some(({ formula }) => timesUnder(formula).some((one) => times.has(one))),
    );
    if (same) same.push(column);
    else axes.push([column]);
  }
  return axes.map((axis) => {
    const certain = axis.filter(({ formula }) => !shape.formulas.pool.outerJoined.has(formula));
    return certain.length > 0 ? certain : axis;
  });
}

/** Of several axes, the one whose column the request filters, or else the one that a request could filter. */
function filteredAxisOf(axes: readonly AxisColumn[][], shape: QueryShape): AxisColumn[] | undefined {
  const { formulas, rows } = shape;
  const isFilled = ({ place, field }: FieldOnFormula) =>
    fieldsIn(rows.executor.request.bySite[place.site.index]).includes(field);
  const tests = [({ field }: FieldOnFormula) => formulas.movedFields.includes(field), isFilled, () => true];
  const filtered = tests.map((test) =>
    axes.filter((axis) => axis.some(({ formula }) => fieldsOnTime(formula, shape).some(test))),
  );
  const [first, second] = filtered.find((some) => some.length > 0) ?? [];
  return second ? undefined : first;
}

/** The request's fields that test the time which a formula is made from. */
export function fieldsOnTime(formula: Formula, shape: QueryShape): FieldOnFormula[] {
  const times = new Set([formula]);
  for (const time of times)
    for (const one of shape.withEquals([time, ...boundingInputsOf(time)])) times.add(one);
  return shape.fields.filter(
    (one) =>
      times.has(one.formula) ||
      (one.place.operator === 'unknown' && formulasIn(one.formula).some((part) => times.has(part))),
  );
}

export const textOfNames = (columns: readonly { name: Name | undefined }[]) =>
  columns.map(({ name }) => name?.text ?? 'a column with no alias').join(', ');

/** The columns of the time axis. There are none if the request has chosen no period. */
export function axisColumnsOf(shape: QueryShape, { method, named, groups }: AxisOptions): AxisColumn[] {
  const others = shape.columns.filter((column) => column !== named && !groups.includes(column));
  const own = named ? candidatesOf([named], shape, true) : [];
  if (named && own.length === 0)
    throw new TemplateError(
      `${method}() has ${textOfNames([named])} for its period, which is not a period()`,
    );
  const axes = axesOf([...own, ...candidatesOf(others, shape, false)], shape);
  const axis = named || axes.length < 2 ? axes[0] : filteredAxisOf(axes, shape);
  if (!axis && axes.length > 0)
    throw new TemplateError(
      `${method}() cannot tell which period is the time axis: ${textOfNames(axes.flat())}. Name it in the option period`,
    );
  const mixed = axis?.find(({ periods }) => uniq(periods.map(({ period }) => period.node.unit)).length > 1);
  if (mixed)
    throw new TemplateError(`${method}() needs periods of one unit, and ${textOfNames([mixed])} has several`);
  return axis ?? [];
}
