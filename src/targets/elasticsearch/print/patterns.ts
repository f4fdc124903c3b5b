// Text predicates ignore case. The engine's `case_insensitive` knows only ASCII, so other cases are spelt out: `[Éé]`,
// and also `İ` for `i`.
import { isAnchored, isAscii, type Comparison, type TextOperator } from '../../../conditions/condition.js';
import { casesOf, spellVariants, type Variants } from '../../../conditions/letter-cases.js';
import { printPattern } from '../../../conditions/pattern.js';
import type { Limits } from '../../../contract/limits.js';
import { paramError } from '../../../errors.js';
import { checkPattern, wildcardOf } from '../../patterns.js';
import { matchingAny, type Json } from '../json.js';
import type { MappedField } from '../mapping/mapped-field.js';

/** The default of `index.max_regex_length`. */
const LONGEST_REGEXP = 1_000;
/** Each `i` and `k` doubles the spellings of a text. */
const MOST_LETTERS_SPELT_APART = 4;
/** For a key of a `flattened` field, which takes no `regexp`. */
const MOST_SPELLINGS = 512;

/** The cases of a letter that `case_insensitive` does not find by itself. */
const unknownCasesOf: Variants = (character) =>
  isAscii(character)
    ? [character, ...casesOf(character).filter((other) => !isAscii(other))]
    : casesOf(character);

const casesBeyondAscii: Variants = (character) => (isAscii(character) ? [character] : casesOf(character));

const countLetters = (text: string, variantsOf: Variants) =>
  [...text].filter((character) => variantsOf(character).length > 1).length;

const ignoringCase = (kind: string, name: string, value: string): Json => ({
  [kind]: { [name]: { value, case_insensitive: true } },
});

/** Leaves the case of every letter to the engine. */
function printPlain(comparison: Comparison, name: string, text: string, limits: Limits): Json {
  if (comparison.operator === 'whole') return ignoringCase('term', name, text);
  if (comparison.operator === 'starts') return ignoringCase('prefix', name, text);
  return ignoringCase('wildcard', name, wildcardOf(comparison, /[*?\\]/g, limits));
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

const tooManyLetters = ({ field }: Comparison, which: string) =>
  paramError(field.name, 'limit', `has too many ${which} for Elasticsearch to ignore their case`);

/** One query for each way to write the cases that the engine does not know. */
function printEachSpelling(comparison: Comparison, name: string, limits: Limits): Json {
  const text = comparison.values[0] as string;
  if ([...text].reduce((count, letter) => count * unknownCasesOf(letter).length, 1) > MOST_SPELLINGS)
    throw tooManyLetters(comparison, 'letters');
  return matchingAny(caseVariantsOf(text).map((spelling) => printPlain(comparison, name, spelling, limits)));
}

export function printText(
  comparison: Comparison,
  { name, kind, isIndexed }: MappedField,
  limits: Limits,
): Json {
  const text = comparison.values[0] as string;
  const isPlain = countLetters(text, casesBeyondAscii) === 0;
  checkPattern(comparison, limits);
  const letters = countLetters(text, unknownCasesOf);
  // With no mapping, a name with a dot may be a key of a `flattened` field.
  const mayBeKey = kind === 'unknown' && name.includes('.') && isPlain && isAnchored(comparison.operator);
  if (kind === 'flattened' || (mayBeKey && letters <= MOST_LETTERS_SPELT_APART))
    return printEachSpelling(comparison, name, limits);
  if (letters === 0 && isIndexed) return printPlain(comparison, name, text, limits);
  // A field with `index: false` takes a `regexp` only without `case_insensitive`.
  const speltOut = (isPlain || !isIndexed) && regexpOf(comparison, casesOf);
  if (speltOut) return { regexp: { [name]: { value: speltOut } } };
  if (!isIndexed) throw tooManyLetters(comparison, 'letters');
  const shorter =
    regexpOf(comparison, unknownCasesOf) ?? (!isPlain && regexpOf(comparison, casesBeyondAscii));
  if (shorter) return ignoringCase('regexp', name, shorter);
  if (isPlain) return printPlain(comparison, name, text, limits);
  throw tooManyLetters(comparison, 'letters beyond ASCII');
}
