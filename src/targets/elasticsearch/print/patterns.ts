// Text predicates ignore case. The engine's `case_insensitive` knows only ASCII, so other cases are spelt out: `[Éé]`,
// and also `İ` for `i`.
import { isAnchored, isAscii, type Comparison, type TextOperator } from '../../../conditions/condition.js';
import { casesOf, spellVariants, type Variants } from '../../../conditions/letter-cases.js';
import { printPattern } from '../../../conditions/pattern.js';
import type { Limits } from '../../../contract/limits.js';
import { paramError } from '../../../errors.js';
import { checkPattern, wildcardOf } from '../../patterns.js';
import { nameOf } from '../../target-template.js';
import { matchingAny, type Json } from '../json.js';

/** The default of `index.max_regex_length`. */
const LONGEST_REGEXP = 1_000;
/** Each `i` and `k` doubles the spellings of a text. */
const MOST_LETTERS_SPELT_APART = 4;

/** The cases of a letter that `case_insensitive` does not find by itself. */
const unknownCasesOf: Variants = (character) =>
  isAscii(character)
    ? [character, ...casesOf(character).filter((other) => !isAscii(other))]
    : casesOf(character);

const casesBeyondAscii: Variants = (character) => (isAscii(character) ? [character] : casesOf(character));

const countLetters = (text: string, variantsOf: Variants) =>
  [...text].filter((character) => variantsOf(character).length > 1).length;

const ignoringCase = (kind: string, { field }: Comparison, value: string): Json => ({
  [kind]: { [nameOf(field)]: { value, case_insensitive: true } },
});

/** Leaves the case of every letter to the engine. */
function printPlain(comparison: Comparison, text: string, limits: Limits): Json {
  if (comparison.operator === 'whole') return ignoringCase('term', comparison, text);
  if (comparison.operator === 'starts') return ignoringCase('prefix', comparison, text);
  return ignoringCase('wildcard', comparison, wildcardOf(comparison, /[*?\\]/g, limits));
}

/** Returns `undefined` if it is too long for the engine. */
function regexpOf({ operator, values }: Comparison, variantsOf: Variants): string | undefined {
  const escape = (character: string) => character.replace(/[.?+*|{}[\]()"\\#@&<>~^-]/, '\\$&');
  const regexp = printPattern(operator as TextOperator, values[0] as string, {
    anyRun: '.*',
    anyCharacter: '.',
    literal: (text) => spellVariants(text, variantsOf, escape, (cases) => `[${cases.join('')}]`),
  });
  return regexp.length <= LONGEST_REGEXP ? regexp : undefined;
}

const caseVariantsOf = (text: string) =>
  [...text].reduce(
    (starts, letter) => starts.flatMap((start) => unknownCasesOf(letter).map((one) => start + one)),
    [''],
  );

export function printText(comparison: Comparison, limits: Limits): Json {
  const { operator, field } = comparison;
  const text = comparison.values[0] as string;
  const isPlain = countLetters(text, casesBeyondAscii) === 0;
  checkPattern(comparison, limits);
  const letters = countLetters(text, unknownCasesOf);
  if (letters === 0) return printPlain(comparison, text, limits);
  // A name with a dot may be a key of a `flattened` field, which takes no `regexp`.
  if (isPlain && isAnchored(operator) && nameOf(field).includes('.') && letters <= MOST_LETTERS_SPELT_APART)
    return matchingAny(caseVariantsOf(text).map((spelling) => printPlain(comparison, spelling, limits)));
  // A field with `index: false` takes a `regexp` only without `case_insensitive`.
  const speltOut = isPlain && regexpOf(comparison, casesOf);
  if (speltOut) return { regexp: { [nameOf(field)]: { value: speltOut } } };
  const shorter =
    regexpOf(comparison, unknownCasesOf) ?? (!isPlain && regexpOf(comparison, casesBeyondAscii));
  if (shorter) return ignoringCase('regexp', comparison, shorter);
  if (isPlain) return printPlain(comparison, text, limits);
  throw paramError(
    field.name,
    'limit',
    'has too many letters beyond ASCII for Elasticsearch to ignore their case',
  );
}
