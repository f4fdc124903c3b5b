import type { Comparison, TextOperator } from '../conditions/condition.js';
import { patternPieces, printPattern } from '../conditions/pattern.js';
import { refusePast, type Limits } from '../contract/limits.js';

/** Lucene makes an automaton of a pattern. One with a longer path, or with more `?`s after a `*`, makes it throw. */
export const AUTOMATON_LIMITS: Partial<Limits> = { patternBytes: 960, wildcards: 6 };

const bytesOf = (text: string) => new TextEncoder().encode(text).length;

/** For a value that the engine makes an automaton of, as it is. */
export function checkLength(value: unknown, param: string, limits: Limits): void {
  if (typeof value === 'string') refusePast(limits, 'patternBytes', bytesOf(value), param);
}

export function checkPattern({ operator, values, field }: Comparison, limits: Limits): void {
  const text = values[0] as string;
  const [fixed, ...afterRun] = patternPieces(operator as TextOperator, text, {
    anyRun: '',
    anyCharacter: '?',
    literal: () => '',
  });
  const wildcards = afterRun.join('').length;
  refusePast(limits, 'wildcards', wildcards, field.name);
  // A `?` may stand for four bytes.
  refusePast(limits, 'patternBytes', bytesOf(text) + (fixed!.length + wildcards) * 3, field.name);
}

/** A text test as a Lucene wildcard, with a backslash before each character that `special` matches. */
export function wildcardOf(comparison: Comparison, special: RegExp, limits: Limits): string {
  checkPattern(comparison, limits);
  const literal = (text: string) => text.replace(special, '\\$&');
  return printPattern(comparison.operator as TextOperator, comparison.values[0] as string, {
    anyRun: '*',
    anyCharacter: '?',
    literal,
  });
}
