import type { FullTextMatch, Search, SearchTerm } from './condition.js';

/** Signs such as `&` are not words to a full-text index. */
export const hasLetterOrDigit = (text: string) => /[\p{L}\p{N}]/u.test(text);

/** The terms of a search that have a letter or a digit. There is at least one. */
export interface FullTextTerms extends Pick<Search, 'needs'> {
  readonly wanted: readonly SearchTerm[];
  readonly excluded: readonly SearchTerm[];
}

/** Some terms in the syntax of one database's index, in which the request's text is quoted. */
export type IndexQuery = Pick<FullTextMatch, 'values' | 'orNotIndexed'>;

/** A list has several queries only if the terms are too many for one. */
export interface IndexQueries {
  /** A row has to match all of these, or any one, as it `needs` the terms. */
  readonly include?: readonly IndexQuery[];
  readonly exclude?: readonly IndexQuery[];
  /** A row's score is the sum of its scores for these. */
  readonly ranking?: readonly IndexQuery[];
}

export type WriteIndexQueries = (terms: FullTextTerms) => IndexQueries;
