import { isAscii, typedComparison, type Condition, type TextOperator, type Typing } from './condition.js';
import type { Field } from './field.js';

const TYPOGRAPHIC = /[‘’ʼ“”\u00a0\u202f]/g;
const PLAIN: Readonly<Record<string, string>> = { '‘': "'", '’': "'", ʼ: "'", '“': '"', '”': '"' };

/**
 * The texts to look for when this one was typed. A phone turns `'` into `’` by itself, and either may be stored:
 * `it’s` → `it’s`, `it's`. A Turkish `I` has to find `ı` too.
 */
export function spellingsOf(typed: string, typing: Typing | undefined): string[] {
  const plain = isAscii(typed) ? typed : typed.replace(TYPOGRAPHIC, (mark) => PLAIN[mark] ?? ' ');
  const spellings = plain === typed ? [typed] : [typed, plain];
  return typing?.dotlessI && typed.includes('I')
    ? spellings.flatMap((text) => [text, text.replaceAll('I', 'ı')])
    : spellings;
}

/** A text test that takes any spelling of what was typed. */
export function textComparison(
  field: Field,
  operator: TextOperator,
  negated: boolean,
  typed: string,
  typing: Typing | undefined,
): Condition {
  const spellings = typing === undefined && isAscii(typed) ? [typed] : spellingsOf(typed, typing);
  if (spellings.length === 1) return typedComparison(field, operator, negated, 'string', spellings);
  const parts = spellings.map((text) => typedComparison(field, operator, negated, 'string', [text]));
  return { kind: negated ? 'all' : 'any', parts };
}
