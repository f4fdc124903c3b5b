// The keys that a document's `_source` may have. No one document need have them all.
import uniq from 'lodash/uniq.js';
import { childrenOf, entriesOf, isJson, itemsOf, type Json } from '../json.js';
import { matchesPattern } from '../mapping/mapping.js';

const topKeyOf = (name: string) => name.split('.')[0]!;

/** Whether a `_source` setting, of a body or of a mapping, keeps some of a top-level key. */
function isKept(key: string, setting: unknown): boolean {
  if (typeof setting === 'boolean') return setting;
  const { includes, excludes } = isJson(setting) ? setting : { includes: setting, excludes: undefined };
  const wanted = itemsOf(includes).map((pattern) => topKeyOf(String(pattern)));
  return (
    (wanted.length === 0 || wanted.some((pattern) => matchesPattern(key, pattern))) &&
    !itemsOf(excludes).some((pattern) => matchesPattern(key, String(pattern)))
  );
}

const copiesIn = (node: unknown): unknown[] =>
  isJson(node) ? [...itemsOf(node.copy_to), ...childrenOf(node).flatMap(copiesIn)] : [];

export function sourceColumnsOf(mappings: Json | undefined, { _source }: Json): string[] {
  if (!mappings) return [];
  // The engine fills these itself.
  const copies = copiesIn(mappings.properties);
  const stored = entriesOf(mappings.properties).filter(
    ([name, settings]) => (settings as Json).type !== 'alias' && !copies.includes(name),
  );
  const keys = uniq(stored.map(([name]) => topKeyOf(name)));
  return keys.filter((key) => isKept(key, _source) && isKept(key, mappings._source));
}
