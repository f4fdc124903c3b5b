import { Argument, Fragment, Identifier, sql, type Sql } from '../building/sql.js';
import { openAggregate } from '../dialects/parts/grammar.js';
import type { Piece, SqlColumn } from '../tree/nodes.js';
import type { Filler } from './filler.js';

export function fillPieces(pieces: readonly Piece[], filler: Filler): Sql[] {
  return pieces.map((piece) => {
    if (typeof piece === 'string') return piece;
    const filled = filler.fill(piece.node);
    if (filled instanceof Fragment) return filled.sql;
    return piece.as === 'identifier' ? new Identifier(filled) : new Argument(filled);
  });
}

export function printColumn(column: SqlColumn, aggregate: string | undefined, filler: Filler): Sql {
  const printed = column.sql ?? fillPieces(column.pieces, filler);
  return aggregate ? sql`${openAggregate(aggregate, filler.dialect.grammar)}${printed})` : printed;
}
