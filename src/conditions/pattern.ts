import type { TextOperator } from './condition.js';
import { spellVariants, type Variants } from './letter-cases.js';
import { supported, type OperatorTable } from './operator-table.js';

/** How one language spells a text pattern. */
export interface PatternSyntax {
  readonly anyRun: string;
  readonly anyCharacter: string;
  literal(text: string): string;
}

/** LIKE's own pattern, with a backslash to escape the next character. */
function piecesOfLike(value: string, syntax: PatternSyntax): string[] {
  const pieces = [''];
  for (const [token, escaped] of value.matchAll(/%+|_|\\(.)|[^%_\\]+|\\/gsu)) {
    if (token.startsWith('%')) pieces.push('');
    else pieces[pieces.length - 1] += token === '_' ? syntax.anyCharacter : syntax.literal(escaped ?? token);
  }
  return pieces;
}

const PIECES: OperatorTable<(value: string, syntax: PatternSyntax) => string[], TextOperator> = {
  contains: (value, { literal }) => ['', literal(value), ''],
  starts: (value, { literal }) => [literal(value), ''],
  ends: (value, { literal }) => ['', literal(value)],
  whole: (value, { literal }) => [literal(value)],
  pattern: piecesOfLike,
};

/** The pieces of a text test that stand between its "any run" wildcards, each already printed. */
export const patternPieces = (operator: TextOperator, value: string, syntax: PatternSyntax) =>
  supported(PIECES[operator])(value, syntax);

export const printPattern = (operator: TextOperator, value: string, syntax: PatternSyntax) =>
  patternPieces(operator, value, syntax).reduce((text, piece) => text + syntax.anyRun + piece);

/** For SQL's `translate`: each other case of the text's letters, and the case to turn it into. `Éa` → é: É, a: A */
export function caseMapping(text: string, variantsOf: Variants): Map<string, string> {
  const mapping = new Map<string, string>();
  for (const character of new Set(text)) {
    const [first = character, ...others] = variantsOf(character).toSorted();
    for (const other of others) mapping.set(other, first);
  }
  return mapping;
}

/** A regular expression that spells out the variants of each letter. */
export function regexSyntax(variantsOf: Variants): PatternSyntax {
  const escape = (character: string) => character.replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
  const several = (variants: readonly string[]) =>
    variants.length > 4 ? `[${variants.join('')}]` : `(?:${variants.join('|')})`;
  return {
    anyRun: '.*',
    anyCharacter: '.',
    literal: (text) => spellVariants(text, variantsOf, escape, several),
  };
}
