import type { Declaration } from './declared.js';
import type { FilterOf } from './types/params.js';

type Part<Declared> = FilterOf<Declared> | undefined;

/** What `filterFor()` returns: functions that make the parts of a JSON filter tree. */
export interface FilterBuilder<Declared> {
  /** Conditions that are joined by AND. */
  where(conditions: FilterOf<Declared>): FilterOf<Declared>;
  /** Joins filters by AND. An `undefined` one is left out. */
  and(...parts: Part<Declared>[]): FilterOf<Declared>;
  /** Joins filters by OR. An `undefined` one is left out. */
  or(...parts: Part<Declared>[]): FilterOf<Declared>;
  /** Negates a filter. */
  not(part: FilterOf<Declared>): FilterOf<Declared>;
}

/**
 * Builds JSON filter trees in code, checked against the declarations by the compiler.
 *
 *     const { or, not } = filterFor(people);
 *     report.grind({ filter: or({ age: { gte: 18 } }, not({ state: 'CA' })) });
 */
export function filterFor<const Declared extends readonly Declaration[]>(
  ..._declared: Declared
): FilterBuilder<Declared[number]> {
  type Filter = FilterOf<Declared[number]>;
  const typed = (tree: object) => tree as Filter;
  return {
    where: (conditions) => conditions,
    and: (...and) => typed({ and }),
    or: (...or) => typed({ or }),
    not: (not) => typed({ not }),
  };
}
