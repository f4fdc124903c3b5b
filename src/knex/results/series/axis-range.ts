// The range of time that a query's conditions leave for its axis.
import type { ConditionsBySite } from '../../../conditions/written-condition.js';
import { keyAt } from '../../../sql/tokens.js';
import { rangeOfBound } from '../../../values/time/bounds.js';
import { startOf, type Calendar } from '../../../values/time/calendar.js';
import { ALL_TIME, intersection, type TimeRange } from '../../../values/time/range.js';
import { DAY, instantOf } from '../../../values/time/zone.js';
import { requestedRange } from '../../model/time-filters.js';
import { boundsIn, withoutTimeCasts, type Bound } from '../../model/written-conditions.js';
import type { SqlTokens } from '../../snapshot/tokens.js';
import type { PeriodNode } from '../../tree/nodes.js';
import { is } from '../../tree/pieces.js';
import { appliedOperandsOf } from '../chosen-options.js';
import { boundingInputsOf, periodsIn, type Formula, type PeriodFormula } from '../roles/formula.js';
import { QueryShape } from '../roles/query-shape.js';
import type { AxisColumn } from '../roles/time-axis.js';

/** What a range is read with. */
export interface RangeContext {
  readonly shape: QueryShape;

  readonly bySite: ConditionsBySite;
  readonly zone: string | undefined;
  readonly calendar: Calendar;
}

/** `'2025-02-01'`, `date '2025-02-01'`, or the same as a binding. */
function literalOf(expression: SqlTokens): unknown {
  const tokens = withoutTimeCasts(expression);
  const [token, ...others] = ['date', 'timestamp'].includes(keyAt(tokens, 0)) ? tokens.slice(1) : tokens;
  if (!token || others.length > 0) return undefined;
  if (token.kind === 'number') return Number(token.text);
  if (token.kind !== 'binding') return token.kind === 'string' ? token.text.slice(1, -1) : undefined;
  const { node } = token.binding;
  if (token.name !== undefined) return undefined;
  return is(node, 'constant') ? node.value : node;
}

/** A date that the developer has compared a formula with. */
export interface LiteralBound {
  readonly formula: Formula;
  readonly operator: Bound['operator'];
  readonly value: unknown;
  /** Whether the formula is cut to its day first. */
  readonly isOfDay: boolean;
}

export function literalBoundsOf({ arms, formulas, rows }: QueryShape): LiteralBound[] {
  return arms.flatMap((arm) => {
    // An outer join's ON leaves the rows of the other tables as they are.
    const joins = arm.tables
      .filter((table) => table.join === 'inner' && rows.joins(table))
      .map(({ on }) => on);
    return [arm.outline.conditionOf('where'), ...joins]
      .flatMap((condition) => appliedOperandsOf(condition, rows))
      .flatMap(boundsIn)
      .flatMap(({ left, operator, right }) => {
        const [column, value] = [withoutTimeCasts(left), literalOf(right)];
        const isOfDay = formulas.of(arm, left).kind === 'timePart';
        return value === undefined ? [] : { formula: formulas.of(arm, column), operator, value, isOfDay };
      });
  });
}

const ISO_TIME = /^\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/;

/** A time with no zone is in UTC, as the stored ones are. */
function instantOfLiteral(value: unknown, { epoch, storage }: PeriodNode['stored']): number {
  if (typeof value === 'number')
    return (epoch ?? storage) === undefined ? NaN : value * ((epoch ?? storage) === 'seconds' ? 1000 : 1);
  if (typeof value !== 'string') return value instanceof Date ? value.getTime() : NaN;
  const [isTime, time, , , offset] = ISO_TIME.exec(value) ?? [];
  return isTime ? Date.parse(`${value.replace(' ', 'T')}${time && !offset ? 'Z' : ''}`) : NaN;
}

function rangeOfLiteral({ operator, value, isOfDay }: LiteralBound, { stored }: PeriodNode): TimeRange {
  const instant = instantOfLiteral(value, stored);
  if (Number.isNaN(instant)) return ALL_TIME;
  const isDay = (isOfDay || !stored.isInstant) && instant % DAY === 0;
  return rangeOfBound(operator, instant, instant + (isDay ? DAY : 1));
}

/** Closes each open end of a range with the earliest start, or the latest end, of some others. */
export function closedBy(own: TimeRange, others: readonly TimeRange[]): TimeRange {
  const finite = (end: keyof TimeRange) => others.map((range) => range[end]).filter(Number.isFinite);
  const [starts, ends] = [finite('start'), finite('end')];
  return {
    start: own.start === -Infinity && starts.length > 0 ? Math.min(...starts) : own.start,
    end: own.end === Infinity && ends.length > 0 ? Math.max(...ends) : own.end,
  };
}

const AS_TEXT: PeriodNode['stored'] = { isInstant: false, storage: undefined, epoch: undefined };

export function rangeOfColumn(
  { formula: own, periods: [first] }: AxisColumn,
  literals: readonly LiteralBound[],
  { shape, bySite, zone, calendar }: RangeContext,
): TimeRange {
  const rangeOf = (formula: Formula, period: PeriodFormula, seen: readonly Formula[]): TimeRange => {
    const [itself] = periodsIn(formula);
    const { node } = (itself ?? period).period;
    const fields = shape.fields.filter((one) => one.formula === formula && one.place.picksRows);
    const direct = intersection([
      requestedRange(shape.rows.template, bySite, fields, itself ? undefined : zone),
      ...literals
        .filter((one) => one.formula === formula)
        .map((one) => rangeOfLiteral(one, itself ? { ...node, stored: AS_TEXT } : node)),
    ]);
    // A condition on a period compares its first day, so a period is within its range whole or not at all.
    const nextStart = (time: number) =>
      Number.isFinite(time) ? instantOf(startOf(time - 1, node.unit, calendar, 1), zone) : time;
    const here = itself ? { start: nextStart(direct.start), end: nextStart(direct.end) } : direct;
    const equals = [...shape.withEquals([formula])].filter((one) => one !== formula && !seen.includes(one));
    const below = (one: Formula) => rangeOf(one, itself ?? period, [...seen, formula, ...equals]);
    const ofInputs = closedBy(ALL_TIME, boundingInputsOf(formula).map(below));
    return closedBy(intersection([here, ofInputs]), equals.map(below));
  };
  return rangeOf(own, first, []);
}
