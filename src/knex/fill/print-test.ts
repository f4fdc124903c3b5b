import chunk from 'lodash/chunk.js';
import { isTextOperator } from '../../conditions/condition.js';
import type { Comparison, Test } from '../../conditions/condition.js';
import type { Field } from '../../conditions/field.js';
import { OPPOSITE, SIGN } from '../../conditions/logic.js';
import type { Binder } from '../dialects/dialect.js';
import type { Piece, SqlColumn } from '../nodes.js';
import { Argument, Identifier, joinSql } from '../sql.js';
import type { Sql } from '../sql.js';
import type { Filler } from './filler.js';

export function fillPieces(pieces: readonly Piece[], filler: Filler): Sql[] {
  return pieces.map((piece) => {
    if (typeof piece === 'string') return piece;
    const filled = filler.fill(piece.node);
    return piece.as === 'identifier' ? new Identifier(filled) : new Argument(filled);
  });
}

export function printColumn(column: SqlColumn, aggregate: string | undefined, filler: Filler): Sql {
  const sql = column.sql ?? fillPieces(column.pieces, filler);
  return aggregate ? [`${aggregate}(`, sql, ')'] : sql;
}

export function printField(field: Field, filler: Filler): Sql {
  return printColumn(field.column as SqlColumn, field.aggregate, filler);
}

function compare(column: Sql, test: Test, binder: Binder, filler: Filler): Sql {
  const { operator, negated, values } = test;
  if (operator !== 'eq') {
    const sign = SIGN[negated ? OPPOSITE[operator as Comparison] : (operator as Comparison)];
    return [column, ` ${sign} `, filler.bind(test, values, binder)];
  }
  if (values.length === 1) return [column, negated ? ' <> ' : ' = ', filler.bind(test, values, binder)];
  const within = (some: readonly unknown[]) => [
    column,
    negated ? ' not in (' : ' in (',
    filler.bind(test, some, binder),
    ')',
  ];
  if (values.length <= filler.dialect.maxListItems) return within(values);
  return [
    '(',
    joinSql(chunk(values, filler.dialect.maxListItems).map(within), negated ? ' and ' : ' or '),
    ')',
  ];
}

/** Past this many days, ranges would swell the query, and the column is cut to its date instead. */
const MOST_RANGES = 100;

/** A date is its whole day, in case the column holds times. */
function compareDays(column: Sql, test: Test, start: Binder, end: Binder, filler: Filler): Sql {
  const { operator, negated, values } = test;
  if (operator !== 'eq')
    return compare(column, test, operator === 'lte' || operator === 'gt' ? end : start, filler);
  if (values.length > MOST_RANGES) return compare(['cast(', column, ' as date)'], test, start, filler);
  const ranges = values.map((day) => [
    column,
    negated ? ' not between ' : ' between ',
    filler.bind(test, [day], start),
    ' and ',
    filler.bind(test, [day], end),
  ]);
  return ['(', joinSql(ranges, negated ? ' and ' : ' or '), ')'];
}

function printBare(column: Sql, test: Test, filler: Filler): Sql {
  const { dialect } = filler;
  const { operator, negated, field, type } = test;
  if (operator === 'empty')
    return negated ? ['not (', dialect.isEmpty(column), ')'] : dialect.isEmpty(column);
  if (isTextOperator(operator))
    return dialect.matches(column, test, (binder) => filler.bind(test, test.values, binder));
  if (type === 'any' && dialect.compareUntyped && (field.aggregate || (field.column as SqlColumn).computed)) {
    return dialect.compareUntyped(column, (binder) => compare(column, test, binder, filler));
  }
  if (type === 'date' && dialect.endOfDay)
    return compareDays(column, test, dialect.binder(test), dialect.endOfDay, filler);
  return compare(dialect.comparable(column, test), test, dialect.binder(test), filler);
}

/** The SQL of one test. It needs no brackets beside AND or OR. */
export function printTest(test: Test, filler: Filler): Sql {
  const column = printField(test.field, filler);
  if (test.operator === 'null') return [column, test.negated ? ' is not null' : ' is null'];
  const bare = printBare(column, test, filler);
  if (!test.field.keepNulls) return bare;
  // Never unknown, so that a NOT round it, however far out, keeps the NULL rows too.
  return ['(', bare, test.negated ? ' or ' : ' and ', column, test.negated ? ' is null)' : ' is not null)'];
}
