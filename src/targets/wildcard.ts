import type { Test, TextOperator } from '../conditions/condition.js';
import { printPattern } from '../conditions/pattern.js';

/** A text test as a Lucene wildcard, with a backslash before each character that `special` matches. */
export function wildcardOf({ operator, values }: Test, special: RegExp): string {
  const literal = (text: string) => text.replace(special, '\\$&');
  return printPattern(operator as TextOperator, values[0] as string, {
    anyRun: '*',
    anyCharacter: '?',
    literal,
  });
}
