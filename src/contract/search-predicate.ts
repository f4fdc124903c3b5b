import type { Field } from '../conditions/field.js';
import { join } from '../conditions/logic.js';
import type { Predicate } from '../conditions/predicate.js';
import { textTest } from '../conditions/spellings.js';
import { parseSearchTerms } from '../values/search-terms.js';

/** `nullable` are the same columns with `keepNulls`, so that an exclusion does not hide a row with a NULL. */
export function searchPredicate(
  fields: readonly Field[],
  nullable: readonly Field[],
  whole: boolean,
): Predicate {
  return {
    name: 'search',
    takes: 'one',
    splitsText: false,
    operators: ['contains'],
    fits: () => true,
    build(_field, operands, _listed, typing) {
      const typed = operands[0] as string;
      const terms = whole ? [{ text: typed, phrase: true, excluded: false }] : parseSearchTerms(typed);
      const parts = terms.map(({ text, excluded }) => {
        const tests = (excluded ? nullable : fields).map((field) =>
          textTest(field, 'contains', excluded, text, typing),
        );
        return join(excluded ? 'all' : 'any', tests);
      });
      return { kind: 'search', fields, terms, meaning: join('all', parts) };
    },
  };
}
