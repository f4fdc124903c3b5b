import { sql, type Sql } from '../../building/sql.js';

/** Whether a column is of a type. The inner CASE has the column's type and is a constant, so the column is not read. */
export const hasType = (column: Sql, type: string): Sql =>
  sql`pg_typeof(case when false then ${column} end) = cast('${type}' as regtype)`;
