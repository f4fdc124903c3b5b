// A search with `fullText`: the database's own index finds the rows, and scores them.
import { NEVER, type FullTextMatch, type Search, type SearchTerm } from '../../conditions/condition.js';
import type { Field } from '../../conditions/field.js';
import { hasLetterOrDigit, type IndexQuery, type WriteIndexQueries } from '../../conditions/full-text.js';
import { join } from '../../conditions/logic.js';
import type { TypedSearch } from './predicate.js';

const hasWord = ({ text }: SearchTerm) => hasLetterOrDigit(text);

export function searchByIndex(
  field: Field,
  writeQueries: WriteIndexQueries,
  search: TypedSearch,
): Pick<Search, 'meaning' | 'ranking'> {
  const [wanted, excluded] = [search.wanted.filter(hasWord), search.excluded.filter(hasWord)];
  if (wanted.length + excluded.length === 0) return { meaning: NEVER };
  const { needs } = search;
  const { include = [], exclude = [], ranking = [] } = writeQueries({ wanted, excluded, needs });
  const matchesOf = (queries: readonly IndexQuery[], negated = false) =>
    queries.map((query): FullTextMatch => ({ kind: 'fullText', field, negated, ...query }));
  const found = include.length > 0 ? [join(needs, matchesOf(include))] : [];
  return { meaning: join('all', [...found, ...matchesOf(exclude, true)]), ranking: matchesOf(ranking) };
}
