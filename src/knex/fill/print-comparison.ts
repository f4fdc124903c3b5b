import chunk from 'lodash/chunk.js';
import {
  isTextOperator,
  Trait,
  type Comparison,
  type Operator,
  type TextOperator,
} from '../../conditions/condition.js';
import { comparesWithEnd, isInequality, OPPOSITE, SIGN } from '../../conditions/logic.js';
import { forInequalities, forPatterns, supported } from '../../conditions/operator-table.js';
import { joinSql, sql, type Sql } from '../building/sql.js';
import { binderFor, type Bind, type Binder, type Compared, type Origin } from '../dialects/parts/values.js';
import { MOST_DAY_RANGES } from '../dialects/standard/index.js';
import type { SqlColumn } from '../tree/nodes.js';
import { Filler } from './filler.js';
import { textHints } from './index-hints.js';
import { printColumn } from './print-column.js';

/** `cast(? as bigint)` for each item becomes `cast(? as bigint[])` for all. */
export function bindAsArray(comparison: Comparison, binder: Binder, filler: Filler): Sql {
  const { mark } = binder;
  return filler.bindArray(
    filler.itemsOf(comparison, binder),
    mark === '?' ? mark : `${mark.slice(0, -1)}[])`,
  );
}

/** The same as `Compared`, with the comparison's values. */
interface Comparing extends Compared {
  readonly comparison: Comparison;
}

type Print = (compared: Comparing, filler: Filler) => Sql;

function printList(compared: Comparing, binder: Binder, filler: Filler): Sql {
  const { values: dialect } = filler.dialect;
  const { column, comparison } = compared;
  const { negated } = comparison;
  const operand = (bind: Bind) => dialect.operand?.(compared, bind) ?? bind(binder);
  if (dialect.bindsAsArray?.(comparison))
    return sql`${column}${negated ? ' <> all(' : ' = any('}${operand((one) => bindAsArray(comparison, one, filler))})`;
  const within = (some: readonly unknown[]) =>
    sql`${column}${negated ? ' not in (' : ' in ('}${operand((one) => filler.bind(comparison, one, some))})`;
  const values = filler.valuesOf(comparison);
  if (values.length <= dialect.maxListItems) return within(values);
  return sql`(${joinSql(chunk(values, dialect.maxListItems).map(within), negated ? ' and ' : ' or ')})`;
}

function signOf({ operator, negated }: Comparison): string {
  if (isInequality(operator)) return SIGN[negated ? OPPOSITE[operator] : operator];
  return negated ? '<>' : '=';
}

function compare(compared: Comparing, binder: Binder, filler: Filler): Sql {
  if (compared.isList) return printList(compared, binder, filler);
  const { column, comparison } = compared;
  const operand = filler.dialect.values.operand?.(compared, (one) => filler.bind(comparison, one));
  return sql`${column} ${signOf(comparison)} ${operand ?? filler.bind(comparison, binder)}`;
}

/** A date is its whole day, in case the column holds times. */
function compareDays(compared: Comparing, end: Binder, filler: Filler): Sql {
  const { column, comparison } = compared;
  const { operator, negated, values } = comparison;
  const start = binderFor(comparison, filler.dialect.values);
  if (operator !== 'eq') return compare(compared, comparesWithEnd(operator) ? end : start, filler);
  const [before, after] = filler.dialect.times.dateOf;
  if (values.length > MOST_DAY_RANGES)
    return compare({ ...compared, column: [before, column, after] }, start, filler);
  const between = negated ? ' not between ' : ' between ';
  const ranges = filler
    .valuesOf(comparison)
    .map((day) => [
      column,
      between,
      filler.bind(comparison, start, [day]),
      ' and ',
      filler.bind(comparison, end, [day]),
    ]);
  return sql`(${joinSql(ranges, negated ? ' and ' : ' or ')})`;
}

function printMatch({ column, comparison }: Comparing, filler: Filler): Sql {
  const hints = textHints(column, comparison, filler);
  const earlier = comparison.traits & Trait.beyondAscii ? filler.tally.countPattern() : 0;
  const exact = supported(filler.dialect.text.operators[comparison.operator as TextOperator])(
    column,
    hints ? { ...comparison, negated: false } : comparison,
    (binder) => filler.bind(comparison, binder),
    earlier,
  );
  if (!hints) return exact;
  const after = hints.after ? sql` and ${hints.after}` : '';
  return sql`${comparison.negated ? 'not ' : ''}(${hints.before} and ${exact}${after})`;
}

const isJson = ({ origin, comparison }: Comparing) => origin.yields === 'json' && !comparison.field.aggregate;

/** Returns `undefined` if the database converts an untyped value for this column by itself. */
function compareUntyped(compared: Comparing, filler: Filler): Sql | undefined {
  const { untyped } = filler.dialect.values;
  const { comparison, origin } = compared;
  const isNeeded =
    untyped?.neededFor === 'json'
      ? isJson(compared)
      : comparison.field.aggregate !== undefined || origin.computed;
  return isNeeded
    ? untyped?.compare(compared.column, (column, binder) => compare({ ...compared, column }, binder, filler))
    : undefined;
}

function compareTyped(compared: Comparing, filler: Filler): Sql {
  const { values, times } = filler.dialect;
  const { comparison } = compared;
  const { operator, negated, type } = comparison;
  if (type === 'date' && times.endOfDay) return compareDays(compared, times.endOfDay, filler);
  const [column, binder] = [values.comparable(compared), binderFor(comparison, values)];
  if (operator !== 'eq' || negated || compared.isList || !values.roundsEquality?.(comparison))
    return compare({ ...compared, column }, binder, filler);
  return sql`(${column} >= ${filler.bind(comparison, binder)} and ${column} <= ${filler.bindAgain(comparison, binder)})`;
}

const printCompared: Print = (compared, filler) =>
  (compared.comparison.type === 'any' ? compareUntyped(compared, filler) : undefined) ??
  compareTyped(compared, filler);

/** A dialect's own table says which of the text operators it has. */
const OPERATORS: Readonly<Record<Operator, Print>> = {
  eq: printCompared,
  ...forInequalities(printCompared),
  ...forPatterns(printMatch),
  null: ({ column, comparison }) => [column, comparison.negated ? ' is not null' : ' is null'],
  empty: ({ column, comparison }, { dialect: { text } }) =>
    comparison.negated ? sql`not (${text.isEmpty(column)})` : text.isEmpty(column),
};

/** A JSON value is compared with text without its quotes. */
function withJsonAsText(compared: Comparing, { dialect: { values } }: Filler): Comparing {
  const { operator, type } = compared.comparison;
  const isText = isTextOperator(operator) || !['any', 'integer', 'number', 'boolean'].includes(type);
  return isText && isJson(compared) && values.jsonAsText
    ? { ...compared, column: values.jsonAsText(compared.column) }
    : compared;
}

const COUNTED: Origin = { computed: true, numeric: true, yields: 'number' };

/** The SQL of one test. It needs no brackets beside AND or OR. */
export function printComparison(comparison: Comparison, filler: Filler, own: SqlColumn): Sql {
  const { field, operator, negated, values } = comparison;
  const column = printColumn(own, field.aggregate, filler);
  const origin = field.aggregate === 'count' ? COUNTED : own;
  const bare = OPERATORS[operator](
    withJsonAsText({ column, comparison, origin, isList: values.length > 1 }, filler),
    filler,
  );
  if (!field.keepNulls || operator === 'null') return bare;
  // Never unknown, so that a NOT around it, however far out, keeps the NULL rows too.
  return sql`(${bare}${negated ? ' or ' : ' and '}${column}${negated ? ' is null)' : ' is not null)'}`;
}
