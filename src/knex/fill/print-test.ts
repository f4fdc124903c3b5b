import chunk from 'lodash/chunk.js';
import { isTextOperator, Trait } from '../../conditions/condition.js';
import type { Comparison, Test } from '../../conditions/condition.js';
import { OPPOSITE, SIGN } from '../../conditions/logic.js';
import type { Bind, Binder, Origin } from '../dialects/dialect.js';
import { MOST_DAY_RANGES } from '../dialects/standard/index.js';
import type { SqlColumn } from '../tree/sql-column.js';
import { joinSql } from '../sql.js';
import type { Sql } from '../sql.js';
import type { Filler } from './filler.js';
import { printColumn } from './print-column.js';

/** `cast(? as bigint)` for each item becomes `cast(? as bigint[])` for all. */
export function bindAsArray(test: Test, binder: Binder, filler: Filler): Sql {
  const { mark } = binder;
  return filler.bindArray(filler.itemsOf(test, binder), mark === '?' ? mark : `${mark.slice(0, -1)}[])`);
}

function printList(column: Sql, test: Test, origin: Origin, binder: Binder, filler: Filler): Sql {
  const { dialect } = filler;
  const { negated } = test;
  const operand = (bind: Bind) => dialect.operand?.(bind, column, test, origin, true) ?? bind(binder);
  if (dialect.bindsAsArray?.(test))
    return [column, negated ? ' <> all(' : ' = any(', operand((one) => bindAsArray(test, one, filler)), ')'];
  const within = (some: readonly unknown[]) => [
    column,
    negated ? ' not in (' : ' in (',
    operand((one) => filler.bind(test, one, some)),
    ')',
  ];
  const values = filler.valuesOf(test);
  if (values.length <= dialect.maxListItems) return within(values);
  return ['(', joinSql(chunk(values, dialect.maxListItems).map(within), negated ? ' and ' : ' or '), ')'];
}

function compare(column: Sql, test: Test, origin: Origin, binder: Binder, filler: Filler): Sql {
  const { operator, negated, values } = test;
  if (values.length > 1) return printList(column, test, origin, binder, filler);
  const sign =
    operator === 'eq'
      ? negated
        ? '<>'
        : '='
      : SIGN[negated ? OPPOSITE[operator as Comparison] : (operator as Comparison)];
  const operand = filler.dialect.operand?.((one) => filler.bind(test, one), column, test, origin, false);
  return [column, ` ${sign} `, operand ?? filler.bind(test, binder)];
}

/** A date is its whole day, in case the column holds times. */
function compareDays(column: Sql, test: Test, origin: Origin, end: Binder, filler: Filler): Sql {
  const { operator, negated, values } = test;
  const start = filler.dialect.binder(test);
  if (operator !== 'eq')
    return compare(column, test, origin, operator === 'lte' || operator === 'gt' ? end : start, filler);
  if (values.length > MOST_DAY_RANGES)
    return compare([filler.dialect.dateOf[0], column, filler.dialect.dateOf[1]], test, origin, start, filler);
  const ranges = filler
    .valuesOf(test)
    .map((day) => [
      column,
      negated ? ' not between ' : ' between ',
      filler.bind(test, start, [day]),
      ' and ',
      filler.bind(test, end, [day]),
    ]);
  return ['(', joinSql(ranges, negated ? ' and ' : ' or '), ')'];
}

function printBare(column: Sql, test: Test, origin: Origin, filler: Filler): Sql {
  const { dialect } = filler;
  const { operator, negated, field, type, traits, values } = test;
  if (operator === 'empty')
    return negated ? ['not (', dialect.isEmpty(column), ')'] : dialect.isEmpty(column);
  if (isTextOperator(operator)) {
    return dialect.matches(
      column,
      test,
      (binder) => filler.bind(test, binder),
      traits & Trait.beyondAscii ? filler.patterns++ : 0,
    );
  }
  if (type === 'any' && dialect.compareUntyped && (field.aggregate || origin.computed)) {
    return dialect.compareUntyped(column, (binder) => compare(column, test, origin, binder, filler));
  }
  if (type === 'date' && dialect.endOfDay) return compareDays(column, test, origin, dialect.endOfDay, filler);
  return compare(
    dialect.comparable(column, test, origin, values.length > 1),
    test,
    origin,
    dialect.binder(test),
    filler,
  );
}

const COUNTED: Origin = { computed: true, numeric: true, yields: 'number' };

/** The SQL of one test. It needs no brackets beside AND or OR. */
export function printTest(test: Test, filler: Filler, own: SqlColumn): Sql {
  const { field, operator, negated } = test;
  const column = printColumn(own, field.aggregate, filler);
  if (operator === 'null') return [column, negated ? ' is not null' : ' is null'];
  const bare = printBare(column, test, field.aggregate === 'count' ? COUNTED : own, filler);
  if (!field.keepNulls) return bare;
  // Never unknown, so that a NOT round it, however far out, keeps the NULL rows too.
  return ['(', bare, negated ? ' or ' : ' and ', column, negated ? ' is null)' : ' is not null)'];
}
