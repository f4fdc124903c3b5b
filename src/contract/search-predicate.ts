import partition from 'lodash/partition.js';
import type { Condition, Search, SearchTerm } from '../conditions/condition.js';
import type { Field } from '../conditions/field.js';
import { join } from '../conditions/logic.js';
import type { Predicate } from '../conditions/predicate.js';
import { textComparison } from '../conditions/spellings.js';
import type { SearchOptions } from '../placeholders/field-spec.js';
import { parseSearchTerms } from '../values/search-terms.js';

/** `nullable` are the same columns with `keepNulls`, so that an exclusion does not hide a row with a NULL. */
export function searchPredicate(
  fields: readonly Field[],
  nullable: readonly Field[],
  mode: SearchOptions['mode'],
): Predicate {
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
      const conditionOf = ({ text, excluded }: SearchTerm) => {
        const comparisons = (excluded ? nullable : fields).map((field) =>
          textComparison(field, 'contains', excluded, text, typing),
        );
        return join(excluded ? 'all' : 'any', comparisons);
      };
      const searchFor = (needs: Search['needs'], parts: Condition[]): Search => ({
        kind: 'search',
        fields,
        terms,
        needs,
        typing,
        meaning: join('all', parts),
      });
      if (mode !== 'any') return searchFor('all', terms.map(conditionOf));
      const [excluded, wanted] = partition(terms, (term) => term.excluded);
      const anyWanted = wanted.length > 0 ? [join('any', wanted.map(conditionOf))] : [];
      return searchFor('any', [...anyWanted, ...excluded.map(conditionOf)]);
    },
  };
}
