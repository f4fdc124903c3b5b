import uniqBy from 'lodash/uniqBy.js';
import { isAnchored, Trait, type Comparison, type Condition } from '../../conditions/condition.js';
import { isTemporal } from '../../conditions/field.js';
import { isInequality, isLowerBound } from '../../conditions/logic.js';
import { joinSql, sql, type Sql } from '../building/sql.js';
import type { TimeBounds } from '../dialects/parts/times.js';
import type { Bind } from '../dialects/parts/values.js';
import { sqlColumns } from '../tree/node-tools.js';
import { Filler } from './filler.js';
import { printColumn } from './print-column.js';

// An exact comparison often wraps its column in a function, which no index can serve. A hint is a cheap condition that holds
// for every row that the comparison accepts. ANDed with the comparison, it changes no rows.

/** Past this many values, the hints would make the query too large. */
const MOST_VALUES = 20;

function indexableColumn({ field }: Comparison, filler: Filler): Sql | undefined {
  const own = sqlColumns.of(field);
  const column = own.through?.inner ?? own;
  return column.isIndexable && !field.aggregate ? printColumn(column, undefined, filler) : undefined;
}

/** The hints that stand before the exact test of a text, and after it. */
export function textHints(
  column: Sql,
  comparison: Comparison,
  filler: Filler,
): { before: Sql; after: Sql | undefined } | undefined {
  const { operator, negated, traits, field } = comparison;
  const { text } = filler.dialect;
  // Under NOT an index is of no use, but the quick test still saves the exact one for most rows.
  const isUseful = !(traits & Trait.beyondAscii) && !(negated && isAnchored(operator));
  if (!isUseful || indexableColumn(comparison, filler) === undefined) return undefined;
  if (!(isAnchored(operator) ? filler.tally.takeRanges(1) : filler.tally.takePrefilter())) return undefined;
  const own = sqlColumns.of(field);
  const { source, isInWrite = false } = own.through?.inner ?? own;
  const hinted = { column, comparison, source, isInWrite };
  const bind: Bind = (binder) => filler.bindAgain(comparison, binder);
  const before = text.indexHint?.(hinted, bind);
  return before
    ? {
        before,
        after: filler.target.driver.scansForCollatedOr ? text.indexLookup?.(hinted, bind) : undefined,
      }
    : undefined;
}

const isTimeComparison = (condition: Condition<Sql>): condition is Comparison =>
  condition.kind === 'comparison' &&
  isTemporal(condition) &&
  !condition.field.storage &&
  !sqlColumns.of(condition.field).through;

/** The side from which a comparison bounds its column. */
function sideOf({ operator, negated, field }: Comparison): keyof TimeBounds | undefined {
  if (!isInequality(operator) || (negated && field.keepNulls)) return undefined;
  return isLowerBound(operator) === negated ? 'upper' : 'lower';
}

/** The ranges from one whole second up to another among ANDed conditions, such as a day, and the conditions that are left. */
export function secondsRanges(
  conjuncts: readonly Condition<Sql>[],
  filler: Filler,
): [ranges: Sql[], rest: Condition<Sql>[]] {
  const { secondsRange } = filler.dialect.times;
  const rest = new Set(conjuncts);
  const bounds = conjuncts
    .filter(isTimeComparison)
    .filter(
      ({ type, traits, negated, field }) =>
        type === 'datetime' && traits === 0 && !negated && !field.keepNulls,
    );
  const ranges = uniqBy(bounds, ({ field }) => field).flatMap((first) => {
    const [lower, upper] = ['gte', 'lt'].map((side) =>
      bounds.find(({ field, operator }) => field === first.field && operator === side),
    );
    const column = indexableColumn(first, filler);
    if (!secondsRange || !column || !lower || !upper || !filler.tally.takeRanges(1)) return [];
    const bindOf = (comparison: Comparison): Bind => {
      rest.delete(comparison);
      filler.count(comparison, 1);
      return (binder) => filler.bindAgain(comparison, binder);
    };
    return [secondsRange(column, bindOf(lower), bindOf(upper))];
  });
  return [ranges, conjuncts.filter((part) => rest.has(part))];
}

/** Hints for the comparisons of times among ANDed conditions. The two bounds of a column make one hint, so that one range serves. */
export function timeHints(conjuncts: readonly Condition<Sql>[], filler: Filler): Sql[] {
  const { indexHint } = filler.dialect.times;
  if (!indexHint) return [];
  const comparisons = conjuncts.filter(isTimeComparison);
  return uniqBy(comparisons, ({ field }) => field).flatMap((first) => {
    const column = indexableColumn(first, filler);
    if (!column) return [];
    const own = comparisons.filter(({ field }) => field === first.field);
    const equal = own.find(
      ({ operator, negated, values }) => operator === 'eq' && !negated && values.length <= MOST_VALUES,
    );
    if (equal) {
      if (!filler.tally.takeRanges(equal.values.length)) return [];
      const binds = filler.valuesOf(equal).map(
        (value): Bind =>
          (binder) =>
            filler.bindAgain(equal, binder, [value]),
      );
      return [
        sql`(${joinSql(
          binds.map((bind) => indexHint(column, { lower: bind, upper: bind })),
          ' or ',
        )})`,
      ];
    }
    const [lower, upper] = ['lower', 'upper'].map((side): Bind | undefined => {
      const comparison = own.find((one) => sideOf(one) === side);
      return comparison && ((binder) => filler.bindAgain(comparison, binder));
    });
    return (lower ?? upper) && filler.tally.takeRanges(1) ? [indexHint(column, { lower, upper })] : [];
  });
}
