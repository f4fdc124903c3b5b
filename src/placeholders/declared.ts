import type { FieldOptions, FieldSpec, FieldType } from './field-spec.js';
import type { Knex, KnexColumns, KnexRaw } from './knex-types.js';

declare const declares: unique symbol;

/** Stands wherever Knex takes a `Raw`. `Declares` exists only for the type checker. */
export interface Declaration<Declares = unknown> extends KnexRaw {
  readonly [declares]: Declares;
  // Unlike a `Raw` it cannot be run, so an async function can return it, and it fits a column of any type.
  then: never;
  stream: never;
  // `groupBy()` would take the type of the rows from these.
  catch: never;
  finally: never;
  timeout: never;
  wrap: never;
  queryContext: never;
  asCallback: never;
}

/** The name that a column such as `sales.amount` has in the results. */
export type LastPart<Name> = Name extends `${string}.${infer Rest}` ? LastPart<Rest> : Name;

/** In SELECT, it gives the rows these columns, if the request asks for them. */
type Selects<Name> = KnexColumns<{ [Column in Name & string]?: string }>;

/** What `placeholder()` returns. */
export type Placeholder<Name extends string = string, Spec = unknown> = Declaration<{
  kind: 'placeholder';
  name: Name;
  spec: Spec;
}> &
  Selects<Spec extends { readonly column: infer Column extends string } ? LastPart<Column> : Name>;

/** What `value()` returns. It is also typed as a list and a number, because Knex's types take no `Raw` in `whereIn` or `offset`. */
export type ValuePlaceholder<Name extends string = string, Spec = unknown> = Declaration<{
  kind: 'value';
  name: Name;
  spec: Spec;
}> &
  (() => void) &
  number &
  readonly never[];

/** What `fields()` and `fieldsOf()` return. */
export type Fields<Specs = unknown> = Declaration<{ kind: 'fields'; specs: Specs }>;
/** What `search()` returns. */
export type SearchBox<Name extends string = string> = Declaration<{ kind: 'search'; name: Name }>;
/** What `anyOf()`, `allOf()` and `not()` return. */
export type Combination = Declaration<{ kind: 'combination' }>;

declare const relates: unique symbol;

/** What `many()` and `one()` return. It is a field of `fields()`, or a column of `search()`. */
export interface Relation<Kind = 'many' | 'one', Specs = unknown> {
  readonly [relates]: { kind: Kind; specs: Specs };
}

export type FieldSpecs = Readonly<Record<string, FieldSpec | Relation>>;

/** What `choice()` returns. */
export type Choice<Name extends string = string, Key = string, Many = boolean> = Declaration<{
  kind: 'choice';
  name: Name;
  key: Key;
  many: Many;
}> &
  Selects<Key>;
/** What `period()` returns. */
export type Period = Declaration<{ kind: 'period' }>;

/** What `limit()` returns: a function for `.modify()`, which `checkedBy()` takes too. */
export type Limit<Name extends string = string> = ((query: Knex.QueryBuilder) => void) &
  Declaration<{ kind: 'limit'; name: Name }>;

/** What `flag()` returns: a function for `.modify()`, which `checkedBy()` takes too. */
export type Flag<Name extends string = string, Args extends unknown[] = []> = ((
  query: Knex.QueryBuilder,
  ...args: Args
) => void) &
  Declaration<{ kind: 'flag'; name: Name }>;

/** Refuses a misspelt option. The compiler does so by itself only for an object of a fixed type. */
export type KnownOptions<Spec> = Spec extends FieldType | Relation | undefined
  ? unknown
  : {
      readonly [Key in Exclude<keyof Spec, keyof FieldOptions> & string]: {
        readonly error: `${Key} is not an option of a field`;
      };
    };

/** The same for each field of an object. */
export type KnownFieldOptions<Specs> = { readonly [Name in keyof Specs]: KnownOptions<Specs[Name]> };
