import type { Knex } from 'knex';

declare const declares: unique symbol;

/** Stands wherever Knex takes a `Raw`. `Declares` exists only for the type checker. */
export interface Declaration<Declares = unknown> extends Knex.Raw {
  readonly [declares]: Declares;
  /** Unlike a `Raw` it cannot be awaited, so an async function can return it. */
  then: never;
}

export type Placeholder<Name extends string = string, Spec = unknown> = Declaration<{
  kind: 'placeholder';
  name: Name;
  spec: Spec;
}>;

export type ValuePlaceholder<Name extends string = string, Spec = unknown> = Declaration<{
  kind: 'value';
  name: Name;
  spec: Spec;
}>;

export type Fields<Specs = unknown> = Declaration<{ kind: 'fields'; specs: Specs }>;
export type SearchBox<Name extends string = string> = Declaration<{ kind: 'search'; name: Name }>;
export type Combination = Declaration<{ kind: 'combination' }>;
