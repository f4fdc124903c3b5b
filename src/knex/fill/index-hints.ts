import uniqBy from 'lodash/uniqBy.js';
import { isAnchored, Trait, type Condition, type Test } from '../../conditions/condition.js';
import { isTemporal } from '../../conditions/field.js';
import { isInequality } from '../../conditions/logic.js';
import type { TimeBounds } from '../dialects/parts/times.js';
import type { Bind } from '../dialects/parts/values.js';
import { joinSql, type Sql } from '../sql.js';
import { sqlColumns } from '../tree/node-tools.js';
import { Filler } from './filler.js';
import { printColumn } from './print-column.js';

// An exact test often wraps its column in a function, which no index can serve. A hint is a cheap condition that holds
// for every row that the test accepts. ANDed with the test, it changes no rows.

/** Past this many values, the hints would swell the query. */
const MOST_VALUES = 20;

function indexableColumn({ field }: Test, filler: Filler): Sql | undefined {
  const own = sqlColumns.of(field);
  const column = own.through?.inner ?? own;
  return column.isIndexable && !field.aggregate ? printColumn(column, undefined, filler) : undefined;
}

export function textHint(column: Sql, test: Test, filler: Filler): Sql | undefined {
  const isIndexable = !(test.traits & Trait.beyondAscii) && indexableColumn(test, filler) !== undefined;
  // Under NOT an index is of no use, but the quick test still spares most rows the exact one.
  if (!isIndexable || (test.negated && isAnchored(test.operator))) return undefined;
  return filler.dialect.text.indexHint?.(column, test, (binder) => filler.bindAgain(test, binder));
}

const isTimeTest = (condition: Condition<Sql>): condition is Test =>
  condition.kind === 'test' &&
  isTemporal(condition) &&
  !condition.field.storage &&
  !sqlColumns.of(condition.field).through;

/** The side from which a test bounds its column. */
function sideOf({ operator, negated, field }: Test): keyof TimeBounds | undefined {
  if (!isInequality(operator) || (negated && field.keepNulls)) return undefined;
  return operator.startsWith('gt') === negated ? 'upper' : 'lower';
}

/** Hints for the tests of times among ANDed conditions. The two bounds of a column make one hint, so that one range serves. */
export function timeHints(conjuncts: readonly Condition<Sql>[], filler: Filler): Sql[] {
  const { indexHint } = filler.dialect.times;
  if (!indexHint) return [];
  const tests = conjuncts.filter(isTimeTest);
  return uniqBy(tests, ({ field }) => field).flatMap((first) => {
    const column = indexableColumn(first, filler);
    if (!column) return [];
    const own = tests.filter(({ field }) => field === first.field);
    const equal = own.find(
      ({ operator, negated, values }) => operator === 'eq' && !negated && values.length <= MOST_VALUES,
    );
    if (equal) {
      const binds = filler.valuesOf(equal).map(
        (value): Bind =>
          (binder) =>
            filler.bindAgain(equal, binder, [value]),
      );
      return [
        [
          '(',
          joinSql(
            binds.map((bind) => indexHint(column, { lower: bind, upper: bind })),
            ' or ',
          ),
          ')',
        ],
      ];
    }
    const [lower, upper] = ['lower', 'upper'].map((side): Bind | undefined => {
      const test = own.find((one) => sideOf(one) === side);
      return test && ((binder) => filler.bindAgain(test, binder));
    });
    return (lower ?? upper) ? [indexHint(column, { lower, upper })] : [];
  });
}
