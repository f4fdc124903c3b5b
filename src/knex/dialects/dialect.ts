import type { FieldOptions } from '../../placeholders/field-spec.js';
import type { Client } from '../internals/builder.js';
import type { FullText } from './parts/full-text.js';
import type { Grammar, KnexOutput } from './parts/grammar.js';
import type { Collecting, JsonAccess, ListAccess } from './parts/json.js';
import type { Paging, Sorting } from './parts/paging.js';
import type { DatabaseError, SchemaAccess } from './parts/schema.js';
import type { Times } from './parts/times.js';
import type { TextSearch, Values } from './parts/values.js';

export type { DatabaseError };

/** For a database that refuses to sort large rows, unless its session is given more memory. */
export interface SortMemory {
  isExhausted(error: DatabaseError): boolean;
  /** The sizes to try, in bytes. */
  readonly sizes: readonly number[];
  raise(bytes: number): string;
  readonly restore: string;
}

/** What one database can do, and how it spells things. Code asks this, and never for the database's name. */
export interface Dialect {
  readonly grammar: Grammar;
  readonly knex: KnexOutput;
  readonly sorting: Sorting;
  readonly paging: Paging;
  readonly values: Values;
  readonly text: TextSearch;
  readonly fullText?: FullText | undefined;
  readonly times: Times;
  readonly json?: JsonAccess | undefined;
  readonly array?: ListAccess | undefined;
  readonly collect?: Collecting | undefined;
  /** From this `count` of subqueries on, planning would take very long unless each has this optimizer `hint`. */
  readonly manySubqueries?: { readonly count: number; readonly hint: string };
  readonly sortMemory?: SortMemory;
  /** Absent if `check()` has no way to try a query here. */
  readonly schema?: SchemaAccess | undefined;
  /** Returns other SQL for the same rows, to send after the database has refused `sql`. If none would help, it returns `sql`. */
  readonly fallbackSql?: (sql: string, error: DatabaseError) => string;
  /** Whether an error says that the SQL does not fit the tables, as after a change of the schema. */
  isSchemaError(error: DatabaseError): boolean;
  /** The fields of a table's columns; `undefined` for a column of a type that has none. */
  fetchColumns(client: Client, table: string): Promise<Map<string, FieldOptions | undefined>>;
}
