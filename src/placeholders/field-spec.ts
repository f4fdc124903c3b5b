import type { Knex } from 'knex';
import type { Aggregate, NamedType, Storage } from '../conditions/field.js';
import type { StandardSchema } from '../values/schema.js';

export type FieldType = NamedType | readonly string[] | readonly number[] | StandardSchema;

/** A column's name, or an expression, which may itself hold placeholders. */
export type Column = string | Knex.Raw | Knex.QueryBuilder | Knex.QueryCallback;

export interface FieldOptions {
  readonly type?: FieldType;
  /** By default the name, less its suffix. */
  readonly column?: Column;
  readonly required?: boolean;
  /** In `fields`: the only predicates that a request may use. */
  readonly predicates?: readonly string[];
  /** In `fields`: the functions that a request may apply, as in `amount_sum_gt`. */
  readonly aggregates?: readonly Aggregate[];
  /** Negations keep the rows in which the column is NULL. */
  readonly keepNulls?: boolean;
  readonly storage?: Storage;
  /** A value within a JSON `column`: `size.width`, `lines[0].sku`. */
  readonly path?: string;
  /** The column is a JSON array, or a PostgreSQL array, of the field's type. */
  readonly list?: 'json' | 'array';
  /** Text predicates ignore accents, on both sides. */
  readonly accents?: 'ignore';
  /** A word that means NULL in `eq`, `in` and their negations. */
  readonly nullAs?: string;
  readonly label?: string;
}

export type FieldSpec = FieldType | FieldOptions;

export interface ChoiceOptions {
  /** The request may pick several, as a list or separated by commas. */
  readonly many?: boolean;
  readonly required?: boolean;
  readonly label?: string;
}

export interface SearchOptions<Name extends string = string> {
  /** The parameter's name: `search` by default. */
  readonly name?: Name;
  /** `phrase` takes the text whole. */
  readonly mode?: 'terms' | 'phrase';
  readonly accents?: 'ignore';
  readonly required?: boolean;
  readonly label?: string;
}
