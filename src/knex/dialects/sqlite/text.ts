import { isAnchored, Trait } from '../../../conditions/condition.js';
import { spellVariants, variantsIn, type Variants } from '../../../conditions/letter-cases.js';
import type { PatternSyntax } from '../../../conditions/pattern.js';
import { joinSql, sql, type Sql } from '../../building/sql.js';
import type { Binder, Match, TextHint } from '../parts/values.js';
import { prefixRanges } from '../standard/prefix-ranges.js';
import { ESCAPE, LIKE, likeWithout, notIf, patternBinder } from '../standard/text.js';

// LIKE folds only ASCII. GLOB with a class for each letter folds any script, and is slower.
const globSyntax = (variants: Variants): PatternSyntax => ({
  anyRun: '*',
  anyCharacter: '?',
  literal: (text) =>
    spellVariants(
      text,
      variants,
      (character) => ('*?['.includes(character) ? `[${character}]` : character),
      (all) => `[${all.join('')}]`,
    ),
});

const LOWER_LIKE: PatternSyntax = { ...LIKE, literal: (text) => LIKE.literal(text.toLowerCase()) };

/** In some builds, such as that of better-sqlite3, no pattern matches a BLOB. */
const withBlobs = (column: Sql): Sql => sql`cast(${column} as text)`;

export const sqliteMatches: Match = (column, comparison, bind) => {
  const pattern = (syntax: PatternSyntax) => bind(patternBinder(comparison, syntax));
  if (comparison.traits & Trait.beyondAscii)
    return sql`${withBlobs(column)}${notIf(comparison)} glob ${pattern(globSyntax(variantsIn(comparison.field)))}`;
  // The two numbers are `İ` and the Kelvin sign.
  const folded =
    comparison.traits & Trait.hasIOrK
      ? sql`lower(replace(replace(${column}, char(304), 'i'), char(8490), 'k'))`
      : sql`lower(${column})`;
  return sql`${folded}${notIf(comparison)} like ${pattern(LOWER_LIKE)}${ESCAPE}`;
};

/** A column of numeric affinity, such as `date` or `json`, would take the bound `12` for a number, which sorts before all text. */
const asText = ({ mark, convert }: Binder): Binder => ({
  mark,
  convert: (value) => `${String(convert?.(value))}\x01`,
});

/** For an index on `column collate nocase`. A column may hold numbers and blobs too, which sort before and after all text. */
export const sqliteTextHint: TextHint = ({ column, comparison }, bind) => {
  // `pragma case_sensitive_like` would make LIKE miss rows.
  if (!isAnchored(comparison.operator)) {
    const pattern = bind(patternBinder(comparison, likeWithout(/[ik]/gi)));
    return sql`(${withBlobs(column)} like ${pattern}${ESCAPE} or 'a' not like 'A')`;
  }
  const nocase = sql`${column} collate nocase`;
  const ranges = prefixRanges(comparison, false).map(({ from, to }) =>
    to
      ? [nocase, ' >= ', bind(from), ' and ', nocase, ' < ', bind(asText(to))]
      : ['likelihood(', nocase, ' >= ', bind(from), ', 0.001)'],
  );
  const others = [" < ''", " >= x''"].map((outside) => ['likelihood(', nocase, outside, ', 0.001)']);
  return sql`(${joinSql([...ranges, ...others], ' or ')})`;
};

/**
 * The same ranges with no COLLATE in the OR, where SQLite 3.53 takes none. LIKE finds nearly every row, and the subquery
 * the rest: BLOBs, and letters that LIKE does not fold. With no index, the subquery runs only if there is such a row.
 * An IN takes its collation from a subquery only if it compares rows, so there is a second column.
 */
export const sqliteTextLookup: TextHint = ({ column, comparison, source }, bind) => {
  if (!isAnchored(comparison.operator) || source?.tables.length !== 1) return undefined;
  const ranges = prefixRanges(comparison, false).map(({ from, to }) => [
    '(',
    bind(from),
    ', ',
    to ? bind(asText(to)) : "x''",
    '), ',
  ]);
  const stored = sql`${source.column} collate nocase`;
  return [
    sql`(${column} like ${bind(patternBinder(comparison, LIKE))}${ESCAPE}`,
    sql` or (${column}, 1) in (select ${stored}, 1 from (select column1 as grinder_from, column2 as grinder_to`,
    sql` from (values ${ranges}(-9e999, ''), (x'', x'ff'))) cross join ${source.tables}`,
    sql` where ${stored} between grinder_from and grinder_to))`,
  ];
};
