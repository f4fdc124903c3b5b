import { Trait } from '../../../conditions/condition.js';
import { sql } from '../../building/sql.js';
import type { Match } from '../parts/values.js';
import { ESCAPE, LIKE, notIf, patternBinder, regexBinder, type RegexFlavour } from '../standard/text.js';

/** Within a class, almost any punctuation has a meaning. */
const inClass = (character: string) =>
  /[\p{L}\p{N}]/u.test(character) ? character : `\\x{${character.codePointAt(0)?.toString(16)}}`;

/**
 * MySQL stops a match after about 300,000 points to come back to. An alternation makes one each time that it is tried, and
 * a lazy `.*?` one for each character. So each letter is a class, and a wildcard skips to the next place at which its piece may start.
 * The atomic group keeps a pattern with many wildcards from backtracking.
 */
const REGEX: RegexFlavour = {
  syntaxOf: (variantsOf) => ({
    anyRun: '.*',
    anyCharacter: '.',
    literal: (text) =>
      [...text].map((character) => `[${variantsOf(character).map(inClass).join('')}]`).join(''),
  }),
  skipTo(piece) {
    const [, anyCharacters = '', rest = '', first] = /^(\.*)((?:\[([^\]]+)\])?.*)$/s.exec(piece) ?? [];
    // A possessive `*+` would make a point for each character too.
    const skip = `(?>[^${first}]*)`;
    return first ? `${anyCharacters}(?>${skip}(?:.${skip})*?${rest})` : anyCharacters;
  },
  end: '\\z',
};

export const mysqlMatches: Match = (column, comparison, bind) => {
  // The usual collations ignore accents, so the comparison itself is made on code points.
  const text = sql`convert(${column} using utf8mb4)`;
  const exactly = `collate utf8mb4_bin${notIf(comparison)}`;
  if (!(comparison.traits & Trait.beyondAscii))
    return sql`lower(${text}) ${exactly} like lower(${bind(patternBinder(comparison, LIKE))})${ESCAPE}`;

  return sql`${text} ${exactly} regexp ${bind(regexBinder(comparison, REGEX))}`;
};
