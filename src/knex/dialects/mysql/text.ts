import { isAnchored, Trait } from '../../../conditions/condition.js';
import type { Value } from '../../../conditions/field.js';
import { joinSql, type Sql } from '../../sql.js';
import type { Binder, TextSearch } from '../parts/values.js';
import { ESCAPE, LIKE, likeWithout, notIf, patternBinder, regexBinder } from '../standard/text.js';

export const mysqlMatches: TextSearch['matches'] = (column, comparison, bind) => {
  // The usual collations ignore accents, so the comparison itself is made on code points.
  const text = ['convert(', column, ' using utf8mb4)'];
  if (!(comparison.traits & Trait.beyondAscii))
    return [
      'lower(',
      text,
      `) collate utf8mb4_bin${notIf(comparison)} like lower(`,
      bind(patternBinder(comparison, LIKE)),
      ')',
      ESCAPE,
    ];
  // Atomic groups keep a pattern with many wildcards from backtracking.
  return [
    text,
    ` collate utf8mb4_bin${notIf(comparison)} regexp `,
    bind(regexBinder(comparison, (piece) => `(?>.*?${piece})`, '\\z')),
  ];
};

/** The collations in which `i` is known to match `I` and `İ`. The server works this out once, before it picks an index. */
const FOLDING = ['general_ci', 'unicode_ci', 'unicode_520_ci', '0900_ai_ci', 'uca1400_ai_ci'];
const FOLDING_COLLATIONS = [
  ...['utf8mb4', 'utf8mb3', 'utf8'].flatMap((set) => FOLDING.map((name) => `${set}_${name}`)),
  'latin1_swedish_ci',
];

const beforeFirstK = (value: Value) => (value as string).replace(/k.*/is, '');

/** The text up to its second `k`. */
const prefixOf = (value: Value) => (value as string).replace(/^([^k]*k[^k]*)k.*/is, '$1');

/** The column's own LIKE is quick, and can use its index. Some collations sort the Kelvin sign after `z`, and not as `k`. */
export const mysqlTextHint: TextSearch['indexHint'] = (column, comparison, bind) => {
  const like = (pattern: Binder) => [column, ' like ', bind(pattern), ESCAPE];
  const startsWith = (startOf: (value: Value) => string) =>
    like({ mark: '?', convert: (value) => `${LIKE.literal(startOf(value))}%` });
  const ways: Sql[] = [['collation(', column, `) not in ('${FOLDING_COLLATIONS.join("', '")}')`]];
  if (!isAnchored(comparison.operator) || !(comparison.traits & Trait.hasIOrK))
    ways.push(like(patternBinder(comparison, likeWithout(/k/gi))));
  else {
    const afterZ = bind({ mark: '?', convert: (value) => `${beforeFirstK(value)}zzzz` });
    ways.push(startsWith(prefixOf), [column, ' > ', afterZ, ' and ', startsWith(beforeFirstK)]);
  }
  return ['(', joinSql(ways, ' or '), ')'];
};
