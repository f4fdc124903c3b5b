import type { TextOperator } from '../../../conditions/condition.js';
import type { Value } from '../../../conditions/field.js';
import { variantsIn } from '../../../conditions/letter-cases.js';
import { patternPieces, printPattern, regexSyntax, type PatternSyntax } from '../../../conditions/pattern.js';
import type { Binder, ComparisonShape } from '../parts/values.js';

/** `!` needs the same quoting on every database, which a backslash does not. */
export const ESCAPE = " escape '!'";

function likeSyntax(special: RegExp): PatternSyntax {
  const every = new RegExp(special, 'g');
  return {
    anyRun: '%',
    anyCharacter: '_',
    literal: (text) => (special.test(text) ? text.replace(every, '!$&') : text),
  };
}

export const LIKE = likeSyntax(/[%_!]/);
export const LIKE_WITH_CLASSES = likeSyntax(/[%_![]/);

/** LIKE with `_` in place of some letters, which may stand for a letter that the database does not fold. */
export const likeWithout = (letters: RegExp): PatternSyntax => ({
  ...LIKE,
  literal: (text) => LIKE.literal(text).replace(letters, '_'),
});

export function patternBinder({ operator }: ComparisonShape, syntax: PatternSyntax): Binder {
  return {
    mark: '?',
    isPattern: true,
    convert: (value) => printPattern(operator as TextOperator, value as string, syntax),
  };
}

/**
 * Each server has its own, partial idea of case beyond ASCII. A regular expression that spells out the cases of
 * each letter returns the same rows on all. `run` prints "anything, then this piece".
 */
export function regexBinder(
  { operator, field }: ComparisonShape,
  run: (piece: string) => string,
  end: string,
): Binder {
  const syntax = regexSyntax(variantsIn(field));
  const convert = (value: Value) => {
    const [first, ...rest] = patternPieces(operator as TextOperator, value as string, syntax);
    if (operator === 'whole') return `^${first}${end}`;
    const last = rest.pop();
    if (first === '' && last === '' && rest.length === 1) return `(?s)${rest[0]}`;
    // A leading `.*` would go back over all of a long text, and MySQL stops a match that takes many steps.
    if (first === '' && last && rest.length === 0) return `(?s)${last}${end}`;
    return `(?s)^${first}${rest.map(run).join('')}${last ? `.*${last}${end}` : ''}`;
  };
  return { mark: '?', convert };
}

export const notIf = ({ negated }: ComparisonShape) => (negated ? ' not' : '');
