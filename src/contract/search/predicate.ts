import partition from 'lodash/partition.js';
import type { Search, SearchTerm } from '../../conditions/condition.js';
import type { Field } from '../../conditions/field.js';
import type { Predicate } from '../../conditions/predicate.js';
import type { SearchMark } from '../../placeholders/marker.js';
import { parseSearchTerms } from '../../values/search-terms.js';

/** The terms of one request. */
export interface TypedSearch extends Pick<Search, 'needs' | 'typing' | 'terms'> {
  readonly wanted: readonly SearchTerm[];
  readonly excluded: readonly SearchTerm[];
}

/** `meaningOf` says how rows are found: by patterns, or by a full-text index. */
export function searchPredicate(
  fields: readonly Field[],
  { options: { mode }, fullText }: SearchMark,
  meaningOf: (search: TypedSearch) => Pick<Search, 'meaning' | 'ranking'>,
): Predicate {
  const needs = mode === 'any' ? 'any' : 'all';
  const isPrefix = fullText?.prefix ?? false;
  return {
    name: 'search',
    takes: 'one',
    splitsText: false,
    operators: ['contains'],
    fits: () => true,
    build(_field, operands, _listed, typing) {
      const typed = operands[0] as string;
      const terms =
        mode === 'phrase' ? [{ text: typed, phrase: true, excluded: false }] : parseSearchTerms(typed);
      const [excluded, wanted] = partition(terms, (term) => term.excluded);
      const { meaning, ranking } = meaningOf({ terms, wanted, excluded, needs, typing });
      return { kind: 'search', fields, terms, needs, isPrefix, typing, meaning, ranking };
    },
  };
}
