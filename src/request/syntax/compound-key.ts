import type { Group } from '../../conditions/condition.js';
import type { Predicate } from '../../conditions/predicate.js';
import type { Draft } from '../draft.js';

export interface CompoundKey {
  readonly kind: Group['kind'];
  readonly names: readonly string[];
  /** Absent if the key has no suffix, so that each name has its bare meaning. */
  readonly predicate: Predicate | undefined;
}

/** Takes the longest declared name each time, so that `terms_and_conditions` stays whole. */
function splitNames(text: string, separator: string, declared: readonly string[]): string[] | undefined {
  const names: string[] = [];
  for (let at = 0; ;) {
    const fits = (name: string) =>
      text.startsWith(name, at) &&
      (at + name.length === text.length || text.startsWith(separator, at + name.length));
    const name = declared.find(fits);
    if (name === undefined) return undefined;
    names.push(name);
    at += name.length + separator.length;
    if (at > text.length) return names;
  }
}

/** Parses `name_or_composer_cont` and `…_and_…`. `given` is a predicate that was written apart from the key. */
export function parseCompoundKey(
  { contract, prefix }: Draft,
  whole: string,
  given?: Predicate,
): CompoundKey | undefined {
  if (!whole.includes('_or_') && !whole.includes('_and_')) return undefined;
  const { predicates } = contract.settings;
  const key = whole.slice(prefix.length);
  const declared = contract.parameters.names.namesAfter(prefix);
  const candidates = [{ base: key, predicate: given }, ...(given ? [] : predicates.splits(key))];
  for (const { base, predicate } of candidates) {
    for (const kind of ['any', 'all'] as const) {
      const names = splitNames(base, kind === 'any' ? '_or_' : '_and_', declared);
      if (names && names.length > 1) return { kind, names: names.map((name) => prefix + name), predicate };
    }
  }
  return undefined;
}
