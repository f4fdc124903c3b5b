import type { SearchTerm } from '../conditions/condition.js';

// Single quotes count only at the edges of words, so that "don't" and "'til" stay words.
const TERM =
  /(-?)(?:["“„«]([^"“”„«»]*)["“”»]|['‘]((?:[^'‘’]|(?<=\S)['’](?=\S))+)['’](?=\s|$)|["“„«]?(\S+))/gu;

/** Splits a search box's text into words and quoted phrases. No text is an error. */
export function parseSearchTerms(text: string): SearchTerm[] {
  const terms: SearchTerm[] = [];
  for (const [, minus, double, single, word] of text.matchAll(TERM)) {
    const term = (double ?? single ?? word!).trim();
    if (term) terms.push({ text: term, phrase: word === undefined, excluded: minus === '-' });
  }
  // Empty quotes alone are looked for as they stand, and never as "everything".
  return terms.length > 0 ? terms : [{ text, phrase: true, excluded: false }];
}
