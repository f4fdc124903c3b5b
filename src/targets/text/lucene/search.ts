import type { Comparison, Condition, Search } from '../../../conditions/condition.js';
import { hasWords } from '../../words.js';
import { quote } from './literals.js';

/** A term of a search, in one field. */
interface SearchedText extends Comparison {
  /** What it is if the field's analyser makes nothing of it. */
  readonly ifEmptied: 'not found' | 'passed over';
}

/** What a search means, with each of its comparisons marked as a `SearchedText`. */
export function expandSearch({ meaning, terms, needs }: Search): Condition {
  const hasOtherTerms = needs === 'all' && terms.some(({ text, excluded }) => !excluded && hasWords(text));
  const mark = (part: Condition): Condition => {
    if ('parts' in part) return { kind: part.kind, parts: part.parts.map(mark) };
    if (part.kind !== 'comparison') return part;
    const isPassedOver = hasOtherTerms && !part.negated && !hasWords(part.values[0] as string);
    const searched: SearchedText = { ...part, ifEmptied: isPassedOver ? 'passed over' : 'not found' };
    return searched;
  };
  return mark(meaning);
}

/** A wildcard looks within one word. So a term of a search is also a phrase, which finds `e-mail` where it is two words. */
export function orAsPhrase(wildcard: string, name: string, comparison: Comparison): string {
  const { ifEmptied, values } = comparison as Partial<SearchedText> & Comparison;
  if (!ifEmptied) return wildcard;
  const phrase = `${name}:${quote(values[0] as string, 'term')}`;
  return `(${wildcard} OR ${ifEmptied === 'passed over' ? `(*:* AND ${phrase})` : phrase})`;
}
