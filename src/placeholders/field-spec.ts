import type { Aggregate, Epoch, NamedType, Storage } from '../conditions/field.js';
import type { StandardSchema } from '../values/schema.js';
import type { KnexExpression } from './knex-types.js';

/** The name of a type such as `'integer'`, a list of the allowed values, or a Standard Schema such as one of zod. */
export type FieldType = NamedType | readonly string[] | readonly number[] | StandardSchema;

/** A column's name, or an expression, which may itself hold placeholders. */
export type Column = string | KnexExpression;

/** What `parse` may return: a value, a list, or in `fields` an object of predicates such as `{ not_in: ['web'] }`. */
export type ParsedText =
  | string
  | number
  | boolean
  | bigint
  | Date
  | null
  | undefined
  | readonly unknown[]
  | Readonly<Record<string, unknown>>;

/** The options of a placeholder, a `value()` or one field of `fields`. One that can have no effect is a `TemplateError`. */
export interface FieldOptions {
  /** The name of a type, a list of choices, or a Standard Schema. With none, the value is bound as it was sent. */
  readonly type?: FieldType;
  /** Names for the values that the column holds: `{ draft: 0, live: 1 }`. Requests, `with()`, facets and schemas use the names. */
  readonly choices?: Readonly<Record<string, string | number | boolean>>;
  /** The column or expression to compare. By default it is the name, without its suffix. */
  readonly column?: Column;
  /** Makes a request without it a `ParamError`. In a write, `false` makes it optional. */
  readonly required?: boolean;
  /** For a `value()`: an absent one is NULL, and its comparison stays. `with()` then takes `null`, but not `undefined`. */
  readonly nullable?: boolean;
  /** The predicate that the bare name means, in place of `eq`. A placeholder's name is then never split at a suffix. */
  readonly predicate?: string;
  /** In `fields`: the only predicates that a request may use. */
  readonly predicates?: readonly string[];
  /** In `fields`: the functions that a request may apply, as in `amount_sum_gt`. */
  readonly aggregates?: readonly Aggregate[];
  /** Where a list is allowed, one text value is split at this separator: `types=a,b`. */
  readonly split?: string;
  /**
   * Reads your own syntax: it is called with each text that is sent under the bare name. Its result is validated like
   * any request. What it throws becomes a `ParamError` with the code `invalid_value`.
   */
  readonly parse?: (text: string) => ParsedText;
  /** Makes negations keep the rows in which the column is NULL. */
  readonly keepNulls?: boolean;
  /** How the column stores its values: times on SQLite, single-precision floats, PostgreSQL's `money`, or a UUID in 16 bytes. */
  readonly storage?: Storage;
  /** The date or time is stored as a number since 1970, on any database. */
  readonly epoch?: Epoch;
  /** A value within a JSON `column`: `size.width`, `lines[0].sku`. */
  readonly path?: string;
  /** The column is a JSON array, or a PostgreSQL array, of the field's type. */
  readonly list?: 'json' | 'array';
  /** Makes text predicates ignore accents, in the request and in the column. */
  readonly accents?: 'ignore';
  /** A word that means NULL in `eq`, `in` and their negations. */
  readonly nullAs?: string;
  /** A name for people to read, in `describe()` and the schemas. */
  readonly label?: string;
}

/** A field's type, or an object of options. */
export type FieldSpec = FieldType | FieldOptions;

/** The options of `choice()`. */
export interface ChoiceOptions {
  /** The request may pick several, as a list or separated by commas. */
  readonly many?: boolean;
  /** Makes a request without it a `ParamError`. */
  readonly required?: boolean;
  /** A name for people to read, in `describe()` and the schemas. */
  readonly label?: string;
}

/** The full-text index of a search box. Each database reads its own members, and ignores the others. */
export interface FullTextOptions {
  /** PostgreSQL: the text search configuration of the index, such as `english`. It is `simple` by default. */
  readonly language?: string;
  /** PostgreSQL: a `tsvector` column or expression to search, in place of one that is made from the columns. */
  readonly vector?: Column;
  /** SQLite, where it is required: the FTS5 table. Its `rowid` is that of the columns' table. */
  readonly table?: string;
  /** Makes each term match the start of a word too. */
  readonly prefix?: boolean;
}

/** The options of `search()`. */
export interface SearchOptions<Name extends string = string> {
  /** The parameter's name: `search` by default. */
  readonly name?: Name;
  /** A row needs all the `terms` (the default), `any` one of them, or the whole text as one `phrase`. */
  readonly mode?: 'terms' | 'any' | 'phrase';
  /** Searches by whole words, through the database's full-text index. In ORDER BY, the box is then the sort `relevance`. */
  readonly fullText?: boolean | FullTextOptions;
  /** Makes the search ignore accents, in the request and in the columns. */
  readonly accents?: 'ignore';
  /** Makes a request without it a `ParamError`. */
  readonly required?: boolean;
  /** A name for people to read, in `describe()` and the schemas. */
  readonly label?: string;
}
