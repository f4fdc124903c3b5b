// The keys that a document's `_source` may have. No one document need have them all.
import union from 'lodash/union.js';
import { childrenOf, entriesOf, isJson, itemsOf, type Json } from '../json.js';
import { matchesPattern } from '../mapping/mapping.js';

const topKeyOf = (name: string) => name.split('.')[0]!;

const patternsOf = (setting: unknown) => {
  const { includes, excludes } = isJson(setting)
    ? setting
    : { includes: typeof setting === 'boolean' ? [] : setting, excludes: [] };
  return {
    includes: itemsOf(includes).map((one) => topKeyOf(String(one))),
    excludes: itemsOf(excludes).map(String),
  };
};

/** Whether a `_source` setting, of a body or of a mapping, keeps some of a top-level key. */
function isKept(key: string, setting: unknown): boolean {
  const { includes, excludes } = patternsOf(setting);
  const matches = (pattern: string) => matchesPattern(key, pattern);
  return setting !== false && (includes.length === 0 || includes.some(matches)) && !excludes.some(matches);
}

const copiesIn = (node: unknown): unknown[] =>
  isJson(node) ? [...itemsOf(node.copy_to), ...childrenOf(node).flatMap(copiesIn)] : [];

/** First those that the body lists, then those that the rows have, and then the others of the mapping. */
export function sourceColumnsOf(mappings: Json = {}, { _source }: Json, ofRows: readonly string[]): string[] {
  // The engine fills these itself.
  const copies = copiesIn(mappings.properties);
  const stored = entriesOf(mappings.properties).filter(
    ([name, settings]) => (settings as Json).type !== 'alias' && !copies.includes(name),
  );
  const isThere = (key: string) => isKept(key, _source) && isKept(key, mappings._source);
  const listed = patternsOf(_source).includes.filter((key) => !key.includes('*'));
  return union(listed.filter(isThere), ofRows, stored.map(([name]) => topKeyOf(name)).filter(isThere));
}
