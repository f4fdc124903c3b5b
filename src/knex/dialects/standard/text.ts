import type { TextOperator } from '../../../conditions/condition.js';
import type { Value } from '../../../conditions/field.js';
import { variantsIn, type Variants } from '../../../conditions/letter-cases.js';
import { patternPieces, printPattern, type PatternSyntax } from '../../../conditions/pattern.js';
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

/** How one engine's regular expressions are best written. */
export interface RegexFlavour {
  syntaxOf(variants: Variants): PatternSyntax;
  /** "Anything, then this piece." */
  skipTo(piece: string): string;
  /** The end of the text. */
  readonly end: string;
}

/**
 * Each server has its own, partial idea of case beyond ASCII. A regular expression that spells out the cases of
 * each letter returns the same rows on all.
 */
export function regexBinder(
  { operator, field }: ComparisonShape,
  { syntaxOf, skipTo, end }: RegexFlavour,
): Binder {
  const syntax = syntaxOf(variantsIn(field));
  const convert = (value: Value) => {
    const [first, ...rest] = patternPieces(operator as TextOperator, value as string, syntax);
    if (rest.length === 0) return `^${first}${end}`;
    const last = rest.pop();
    const pieces = last ? [...rest, last + end] : rest;
    // The engine's own search for the start of a match is quicker than any wildcard.
    const isOneSearch = first === '' && pieces.length === 1 && !pieces[0]?.startsWith(syntax.anyCharacter);
    return isOneSearch ? `(?s)${pieces[0]}` : `(?s)^${first}${pieces.map(skipTo).join('')}`;
  };
  return { mark: '?', convert };
}

export const notIf = ({ negated }: ComparisonShape) => (negated ? ' not' : '');
