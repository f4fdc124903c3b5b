import { Columns } from '../conditions/field.js';
import type { Name, QualifiedName } from '../sql/names.js';
import type { Origin } from './dialects/dialect.js';
import type { Piece } from './nodes.js';
import type { Sql } from './sql.js';

/** One of the query's own result columns. */
export interface ResultColumn {
  readonly name: Name;
  /** The name as ORDER BY and an outer query write it. */
  readonly reference: Sql;
  /** Whether it is more than a column under its own name. SQLite would find that bare name ambiguous. */
  readonly isAlias: boolean;
}

/** A column as conditions and sorts use it. */
export interface SqlColumn extends Origin {
  /** Set if it is a plain column that Knex quotes. */
  readonly name: string | undefined;
  /** What a cursor knows it by. Stored cursors depend on this staying as it is. */
  readonly label: string;
  /** The parts of its name, if it has no more to it than a name. */
  readonly path: QualifiedName | undefined;
  readonly result: ResultColumn | undefined;
  /** Whether the result columns are enough to compute it. */
  readonly isSelected: boolean;
  readonly pieces: readonly Piece[];
  /** The pieces as SQL, if they are only text and names and so the same for every request. */
  readonly sql: Sql | undefined;
}

export const sqlColumns = new Columns<SqlColumn>();
