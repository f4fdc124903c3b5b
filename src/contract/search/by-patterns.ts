// An ordinary search: each term is a part of the text in some column, or in some related row.
import type { Condition, SearchTerm } from '../../conditions/condition.js';
import type { Field } from '../../conditions/field.js';
import { join } from '../../conditions/logic.js';
import { textComparison } from '../../conditions/spellings.js';
import type { TypedSearch } from './predicate.js';

/** Some fields of one row, and those of its children by their relation. */
export interface SearchedRow {
  readonly fields: readonly Field[];
  readonly children: readonly { readonly relation: Field; readonly row: SearchedRow }[];
}

/** `depth` counts the relations that lead to the row. */
export function searchedRowOf(fields: readonly Field[], depth = 0): SearchedRow {
  const relations = new Set(fields.flatMap((field) => field.relations[depth] ?? []));
  const fieldsOf = (relation?: Field) => fields.filter((field) => field.relations[depth] === relation);
  return {
    fields: fieldsOf(),
    children: [...relations].map((relation) => ({
      relation,
      row: searchedRowOf(fieldsOf(relation), depth + 1),
    })),
  };
}

/** One subquery for each relation, however many fields it has. */
function conditionOf(
  { fields, children }: SearchedRow,
  term: SearchTerm,
  typing: TypedSearch['typing'],
): Condition {
  const { text, excluded } = term;
  const parts = fields.map((field) => textComparison(field, 'contains', excluded, text, typing));
  for (const { relation, row } of children) {
    const part = conditionOf(row, { ...term, excluded: false }, typing);
    parts.push({ kind: 'exists', relation, part, negated: excluded });
  }
  return join(excluded ? 'all' : 'any', parts);
}

/** An excluded term is tested on `rowKeepingNulls`, so that it does not hide a row whose own column is NULL. */
export function searchByPatterns(
  row: SearchedRow,
  rowKeepingNulls: SearchedRow,
  { terms, wanted, excluded, needs, typing }: TypedSearch,
): Condition {
  const ofTerm = (term: SearchTerm) => conditionOf(term.excluded ? rowKeepingNulls : row, term, typing);
  if (needs === 'all') return join('all', terms.map(ofTerm));
  const anyWanted = wanted.length > 0 ? [join('any', wanted.map(ofTerm))] : [];
  return join('all', [...anyWanted, ...excluded.map(ofTerm)]);
}
