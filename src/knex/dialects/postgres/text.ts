import { isAnchored, Trait, type TextOperator } from '../../../conditions/condition.js';
import { variantsIn, type Variants } from '../../../conditions/letter-cases.js';
import { caseMapping, printPattern, type PatternSyntax } from '../../../conditions/pattern.js';
import { joinSql, type Sql } from '../../sql.js';
import type { Bind, ComparisonShape, TextSearch } from '../parts/values.js';
import { prefixRanges } from '../standard/prefix-ranges.js';
import { ESCAPE, LIKE, notIf, patternBinder, regexBinder } from '../standard/text.js';

/** The server keeps 32 compiled regular expressions. Past that it compiles each again for every row. */
const MOST_EXPRESSIONS = 16;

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
  const translated = [
    'translate(',
    text,
    ', ',
    letters('keys'),
    ', ',
    letters('values'),
    ') like ',
    pattern,
    collation,
    ESCAPE,
  ];
  return [comparison.negated ? 'not (' : '(', 'char_length(', text, ') >= ', least, ' and ', translated, ')'];
}

/** `collation` follows the pattern, to overrule a column's own. */
export function matchesWith(collation: string): TextSearch['matches'] {
  return (column, comparison, bind, earlier) => {
    const text = ['cast(', column, ' as text)'];
    if (!(comparison.traits & Trait.beyondAscii))
      return [text, `${notIf(comparison)} ilike `, bind(patternBinder(comparison, LIKE)), collation, ESCAPE];
    if (comparison.traits & Trait.long || earlier >= MOST_EXPRESSIONS)
      return matchesTranslated(text, comparison, bind, collation);
    return [
      text,
      comparison.negated ? ' !~ ' : ' ~ ',
      bind(regexBinder(comparison, (piece) => `.*${piece}`, '$')),
      collation,
    ];
  };
}

/** For an index on `lower(column) text_pattern_ops`. Unlike LIKE, these operators can use it in a generic plan too. */
export const postgresTextHint: TextSearch['indexHint'] = (column, comparison, bind) => {
  if (!isAnchored(comparison.operator)) return undefined;
  const lower = ['lower(cast(', column, ' as text))'];
  if (comparison.operator === 'whole' && !(comparison.traits & Trait.hasIOrK))
    return [lower, ' = ', bind({ mark: '?', convert: (value) => (value as string).toLowerCase() })];
  const ranges = prefixRanges(comparison, true).map(({ from, to }) => [
    lower,
    ' ~>=~ ',
    bind(from),
    to ? [' and ', lower, ' ~<~ ', bind(to)] : '',
  ]);
  return ['(', joinSql(ranges, ' or '), ')'];
};
