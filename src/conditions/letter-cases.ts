import memoize from 'lodash/memoize.js';
import type { Field } from './field.js';

const LAST_CASED_CODE_POINT = 0x1e943;

/** What an ASCII letter matches beyond its pair: the databases' own LOWER turns these into it. */
const LOWERED_TO_ASCII: Readonly<Record<string, string>> = { i: '\u0130', k: '\u212a' };

const isOneCharacter = (text: string) => [...text].length === 1;

/** Letters that differ only in case share this: σ, ς and Σ; ß and ẞ. */
function fold(letter: string): string {
  const upper = letter.toUpperCase();
  const lower = (isOneCharacter(upper) ? upper : letter).toLowerCase();
  return lower === 'i\u0307' ? 'i' : lower;
}

const families = memoize(() => {
  const byFold = new Map<string, string[]>();
  for (let code = 0; code <= LAST_CASED_CODE_POINT; code++) {
    const letter = String.fromCodePoint(code);
    if (letter.toLowerCase() === letter && letter.toUpperCase() === letter) continue;
    const key = fold(letter);
    byFold.set(key, [...(byFold.get(key) ?? []), letter]);
  }
  return byFold;
});

/** The characters that `character` matches when case is ignored, itself included. */
export function casesOf(character: string): readonly string[] {
  if (character > '\x7f') return families().get(fold(character)) ?? [character];
  const lower = character.toLowerCase();
  const upper = character.toUpperCase();
  if (lower === upper) return [character];
  const extra = LOWERED_TO_ASCII[lower];
  return extra ? [lower, upper, extra] : [lower, upper];
}

/** Letters with a stroke, which Unicode does not take apart, and `ё`. Other Cyrillic marks make other letters. */
const BASES: Readonly<Record<string, string>> = { ø: 'o', đ: 'd', ł: 'l', ħ: 'h', ŧ: 't', ё: 'е' };
const LATIN_AND_GREEK = [
  [0x41, 0x24f],
  [0x370, 0x3ff],
  [0x401, 0x401],
  [0x415, 0x415],
  [0x1e00, 0x1eff],
] as const;

function baseOf(letter: string): string {
  const bare = fold([...letter.normalize('NFD')][0]!);
  return BASES[bare] ?? bare;
}

const accentFamilies = memoize(() => {
  const byBase = new Map<string, Set<string>>();
  for (const [first, last] of LATIN_AND_GREEK) {
    for (let code = first; code <= last; code++) {
      const cases = casesOf(String.fromCodePoint(code));
      if (cases.length > 1)
        byBase.set(baseOf(cases[0]!), new Set([...(byBase.get(baseOf(cases[0]!)) ?? []), ...cases]));
    }
  }
  return new Map(
    [...byBase.values()]
      .map((family) => [...family])
      .flatMap((family) => family.map((letter) => [letter, family] as const)),
  );
});

/** The characters that a character matches. */
export type Variants = (character: string) => readonly string[];

const accentsOf: Variants = (character) => accentFamilies().get(character) ?? casesOf(character);

export const variantsIn = ({ ignoresAccents }: Pick<Field, 'ignoresAccents'>): Variants =>
  ignoresAccents ? accentsOf : casesOf;

/** Spells text so that an exact matcher takes each letter's variants: `a1` → `[aA]1` */
export function spellVariants(
  text: string,
  variantsOf: Variants,
  single: (character: string) => string,
  several: (variants: readonly string[]) => string,
): string {
  let spelled = '';
  for (const character of text) {
    const variants = variantsOf(character);
    spelled += variants.length > 1 ? several(variants) : single(character);
  }
  return spelled;
}

/** Text without what MySQL's usual collations ignore: case, accents and spaces at the end. */
export const foldLikeCollation = (text: string) =>
  text
    .normalize('NFD')
    .replace(/\p{Mn}/gu, '')
    .toLowerCase()
    .trimEnd();
