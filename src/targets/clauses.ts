import maxBy from 'lodash/maxBy.js';
import { limitError } from '../contract/limits.js';
import type { Draft } from '../request/draft.js';
import { termsOf } from '../request/tree.js';

/** The default of Solr and of OpenSearch, and the least that Elasticsearch allows. */
export const MOST_CLAUSES = 1_024;

/** The engine looks for a number or a time in two ways, the index and the column of values, and counts both. */
export const CLAUSES_OF_NUMBER = 2;

/** Refuses a query with too many clauses. The error names the longest parameter that the request sent. */
export function refuseTooManyClauses(count: number, { parts, settings }: Draft): void {
  if (count <= settings.limits.clauses) return;
  const longest = maxBy(parts.flatMap(termsOf), ({ operands }) => operands.join().length);
  throw limitError(settings.limits, 'clauses', longest?.path ?? settings.keys.filter);
}
