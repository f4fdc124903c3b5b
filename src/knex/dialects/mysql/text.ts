import { Trait } from '../../../conditions/condition.js';
import type { TextSearch } from '../parts/values.js';
import { ESCAPE, LIKE, notIf, patternBinder, regexBinder } from '../standard/text.js';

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
