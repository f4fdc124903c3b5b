import { isAnchored, Trait, type TextOperator } from '../../../conditions/condition.js';
import { variantsIn, type Variants } from '../../../conditions/letter-cases.js';
import { caseMapping, printPattern, regexSyntax, type PatternSyntax } from '../../../conditions/pattern.js';
import { joinSql, sql, type Sql } from '../../building/sql.js';
import type { Bind, ComparisonShape, Match, TextHint } from '../parts/values.js';
import { prefixRanges } from '../standard/prefix-ranges.js';
import { ESCAPE, LIKE, notIf, patternBinder, regexBinder, type RegexFlavour } from '../standard/text.js';
import { hasType } from './types.js';

/** The server keeps 32 compiled regular expressions. Past that it compiles each again for every row. */
const MOST_EXPRESSIONS = 16;

const REGEX: RegexFlavour = { syntaxOf: regexSyntax, skipTo: (piece) => `.*${piece}`, end: '$' };

const ONE_EACH: PatternSyntax = { anyRun: '', anyCharacter: '_', literal: (text) => text };

const mapped = (text: string, variants: Variants) => {
  const mapping = caseMapping(text, variants);
  return [...text].map((character) => mapping.get(character) ?? character).join('');
};

/** Turns every case of the pattern's letters into one, on both sides. It needs no compiling, and uses no index. */
function matchesTranslated(text: Sql, comparison: ComparisonShape, bind: Bind, collation: string): Sql {
  const variants = variantsIn(comparison.field);
  const letters = (side: 'keys' | 'values') =>
    bind({ mark: '?', convert: (value) => [...caseMapping(value as string, variants)[side]()].join('') });
  const pattern = bind({
    mark: '?',
    convert: (value) =>
      printPattern(comparison.operator as TextOperator, mapped(value as string, variants), LIKE),
  });
  // `translate` takes time for each letter of the pattern, so text that is too short for it is passed over first.
  const least = bind({
    mark: '?',
    convert: (value) =>
      [...printPattern(comparison.operator as TextOperator, value as string, ONE_EACH)].length,
  });
  const translated = sql`translate(${text}, ${letters('keys')}, ${letters('values')}) like ${pattern}${collation}${ESCAPE}`;
  return sql`${comparison.negated ? 'not (' : '('}char_length(${text}) >= ${least} and ${translated})`;
}

const asText = (column: Sql): Sql => sql`cast(${column} as text)`;

/** `collation` follows the pattern, to overrule a column's own. */
export function matchesWith(collation: string, textOf = asText): Match {
  return (column, comparison, bind, earlier) => {
    const text = textOf(column);
    if (!(comparison.traits & Trait.beyondAscii))
      return sql`${text}${notIf(comparison)} ilike ${bind(patternBinder(comparison, LIKE))}${collation}${ESCAPE}`;
    if (comparison.traits & Trait.long || earlier >= MOST_EXPRESSIONS)
      return matchesTranslated(text, comparison, bind, collation);
    return [text, comparison.negated ? ' !~ ' : ' ~ ', bind(regexBinder(comparison, REGEX)), collation];
  };
}

/** A nondeterministic collation takes no pattern. */
const COLLATION = ' collate "default"';
const matchesText = matchesWith(COLLATION);

/** A cast adds `/32` to an `inet`, and `concat` does not. */
const matchesAsShown = matchesWith(
  COLLATION,
  (column) =>
    sql`case when ${hasType(column, 'inet')} then nullif(concat(${column}), '') else ${asText(column)} end`,
);

export const postgresMatches: Match = (column, comparison, bind, earlier) => {
  if (!(comparison.traits & Trait.maySeeNetmask)) return matchesText(column, comparison, bind, earlier);
  const exact = matchesAsShown(column, comparison, bind, earlier);
  if (comparison.negated || comparison.traits & Trait.beyondAscii) return exact;
  // A trigram index can serve only the plain cast, which may have more at its end.
  const { convert, ...binder } = patternBinder(comparison, LIKE);
  const open = bind({ ...binder, convert: (value) => `${String(convert?.(value))}%` });
  return sql`(${asText(column)} ilike ${open}${COLLATION}${ESCAPE} and ${exact})`;
};

/** For an index on `lower(column) text_pattern_ops`. Unlike LIKE, these operators can use it in a generic plan too. */
export const postgresTextHint: TextHint = ({ column, comparison }, bind) => {
  if (!isAnchored(comparison.operator)) return undefined;
  const lower = sql`lower(cast(${column} as text))`;
  if (comparison.operator === 'whole' && !(comparison.traits & (Trait.hasIOrK | Trait.maySeeNetmask)))
    return sql`${lower} = ${bind({ mark: '?', convert: (value) => (value as string).toLowerCase() })}`;
  const ranges = prefixRanges(comparison, true).map(({ from, to }) => [
    lower,
    ' ~>=~ ',
    bind(from),
    to ? sql` and ${lower} ~<~ ${bind(to)}` : '',
  ]);
  return sql`(${joinSql(ranges, ' or ')})`;
};
