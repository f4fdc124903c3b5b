// Filters in the form that a template takes. `undefined` is not a condition: an unfinished rule, or an empty group.
import type { Value } from './client-input.js';

export type Filter = Readonly<Record<string, unknown>> | undefined;

/** Makes the filter for one operator of a client, from the field's name and what the operator needs. */
export type Operator<Given> = (field: string, given: Given) => Filter;

export function where(field: string, predicate: string, value: unknown): Filter {
  if (value === undefined) return undefined;
  // A relation's own predicates, or a list's, stand under its name with no field.
  if (field === '') return { [predicate]: value };
  // In `{ start }` and `{ end }` a number would see the ends of a range.
  return predicate === 'start' || predicate === 'end'
    ? { c: [{ a: field, p: predicate, v: value }] }
    : { [field]: { [predicate]: value } };
}

export function joined(combinator: 'and' | 'or', filters: readonly Filter[]): Filter {
  const given = filters.filter((filter) => filter !== undefined);
  return given.length > 1 ? { [combinator]: given } : given[0];
}

/** SQL drops NULL from a negation, and most grids keep it. */
export const orNull = (field: string, filter: Filter) =>
  filter && joined('or', [filter, where(field, 'null', true)]);

const isNumber = (value: Value | undefined) =>
  typeof value === 'number' || (typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value));

/** The ends of a range. Two numbers in the wrong order change places. */
export function inOrder(from: Value | undefined, to: Value | undefined): (Value | null)[] {
  const ends = [from ?? null, to ?? null];
  return isNumber(from) && isNumber(to) && Number(from) > Number(to) ? ends.reverse() : ends;
}

export const COMBINATORS = { and: 'and', AND: 'and', or: 'or', OR: 'or' } as const;

/** What the developer says of some columns, by their names: a predicate or a type for each. */
export type ByColumn = Readonly<Record<string, string | undefined>>;

export const saidOf = (column: string, said: ByColumn) =>
  Object.hasOwn(said, column) ? said[column] : undefined;
