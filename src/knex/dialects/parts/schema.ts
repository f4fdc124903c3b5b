import type { RefusalReason } from '../../../checks/refusal.js';
import type { Storage } from '../../../conditions/field.js';
import type { Client } from '../../internals/builder.js';
import { quoteAsIs } from '../../internals/client.js';

/** What a column holds. It is `other` for a type that takes only its own syntax, and `unknown` for one that may hold anything. */
export type ColumnKind =
  | 'text'
  | 'enum'
  | 'number'
  | 'boolean'
  | 'date'
  | 'datetime'
  | 'time'
  | 'uuid'
  | 'binary'
  | 'array'
  | 'json'
  | 'other'
  | 'unknown';

export interface StoredColumn {
  readonly name: string;
  /** As the database writes it: `varchar(40)`. */
  readonly type: string;
  readonly kind: ColumnKind;
  /** The most characters or bytes that it holds, if the database enforces that. */
  readonly length?: number | undefined;
  /** The values of an enum. */
  readonly labels?: readonly string[] | undefined;
  /** The `storage` that a field of numbers needs on it. */
  readonly storage?: Storage | undefined;
}

/** What a query wants from an index. `prefix` is for `start` and `ieq`, and `contains` for any other pattern. */
export type IndexUse = 'equality' | 'range' | 'sort' | 'prefix' | 'contains' | 'list' | 'fullText';

/** The uses of an ordinary index. */
export const ORDERED_USES: readonly IndexUse[] = ['equality', 'range', 'sort'];

/** One column or expression of an index. */
export interface IndexKey {
  /** The columns that it is made of. */
  readonly columns: readonly string[];
  readonly serves: readonly IndexUse[];
  /** The text search configuration in its expression. */
  readonly language?: string | undefined;
}

export interface StoredIndex {
  readonly name: string;
  readonly keys: readonly IndexKey[];
  readonly isUnique: boolean;
  /** The columns in the WHERE of a partial index. */
  readonly conditionColumns: readonly string[];
}

/** An index that a table lacks. */
export interface WantedIndex {
  readonly use: IndexUse;
  /** The columns that every request sets to one value. */
  readonly before: readonly StoredColumn[];
  /** The columns that it is for. Only a full-text search and a relation have several. */
  readonly columns: readonly StoredColumn[];
  /** The columns that break the ties of a sort. */
  readonly after: readonly StoredColumn[];
  /** For `fullText`. */
  readonly language?: string | undefined;
}

export interface StoredTable {
  readonly name: string;
  readonly columns: readonly StoredColumn[];
  /** Absent from a view, a foreign table and a virtual table, whose indexes are somewhere else. */
  readonly indexes: readonly StoredIndex[] | undefined;
  /** Returns the CREATE INDEX, or `undefined` if no index would help. */
  createIndex(name: string, wanted: WantedIndex): string | undefined;
}

/** A table as the database spells it. With no schema, it is the one that a query would find. */
export interface TableName {
  readonly schema: string | undefined;
  readonly name: string;
}

export interface SqlWithBindings {
  readonly sql: string;
  readonly bindings: readonly unknown[];
}

/** What the drivers say about a failed query. Each has only some of it. */
export interface DatabaseError {
  readonly message?: string;
  readonly code?: unknown;
  readonly sqlState?: string;
  readonly errno?: number;
  readonly number?: number;
  readonly errorNum?: number;
}

/** How to ask a database about its tables, and whether it takes a statement. None of this reads a row of those tables. */
export interface SchemaAccess {
  /** What the database does with a value that is not of its column's type. `stored` means that any column can hold it. */
  readonly otherTypes: 'refused' | 'converted' | 'stored';
  /** Whether an error ends the transaction that it is in. */
  readonly errorAbortsTransaction: boolean;
  /** The statements that have the database check a query, and not run it. */
  dryRun(query: SqlWithBindings, client: Client): SqlWithBindings[];
  /** Returns `undefined` for an error that says nothing about the SQL, such as a timeout or a lost connection. */
  reasonOf(error: DatabaseError): RefusalReason | undefined;
  /** Finds the column's name in the message of a `missingColumn` or an `ambiguousColumn`. */
  readonly columnInMessage: RegExp;
  fetchTable(client: Client, table: TableName): Promise<StoredTable | undefined>;
}

/** The columns of a table that some SQL from its schema names. */
export function columnsNamedIn(sql: string | null, columns: readonly StoredColumn[]): string[] {
  const words = (sql ?? '').replace(/'(?:[^']|'')*'/g, '').match(/"[^"]+"|`[^`]+`|[\p{L}\p{N}_$]+/gu) ?? [];
  const names = new Set(words.map((word) => word.replace(/["`]/g, '').toLowerCase()));
  return columns.map(({ name }) => name).filter((name) => names.has(name.toLowerCase()));
}

/** A table's name for SQL, after its schema if it has one. */
export const quoteTable = (client: Client, schema: string | undefined, name: string) =>
  [schema ?? [], name]
    .flat()
    .map((part) => quoteAsIs(client, part))
    .join('.');

export const quoteColumns = (client: Client, columns: readonly StoredColumn[]) =>
  columns.map(({ name }) => quoteAsIs(client, name));
