import once from 'lodash/once.js';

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

const families = once(() => {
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

/** Spells text so that a case-sensitive matcher ignores its case. */
export function spellCases(
  text: string,
  single: (character: string) => string,
  several: (cases: readonly string[]) => string,
): string {
  let spelled = '';
  for (const character of text) {
    const cases = casesOf(character);
    spelled += cases.length > 1 ? several(cases) : single(character);
  }
  return spelled;
}
