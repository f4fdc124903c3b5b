// SQLite 3.51 and 3.52 turn an EXISTS into a join. An OFFSET then counts each row of the subquery, and pages repeat rows.
import type { Lexicon } from '../../../sql/lexicon.js';
import { scan } from '../../../sql/scanner.js';

/** The same SQL with a `+` before each EXISTS, which keeps it a subquery. It may stand in raw SQL, so only the whole text shows it. */
export function withExistsAsSubquery(sql: string, lexicon: Lexicon): string {
  if (!/exists/i.test(sql)) return sql;
  let changed = '';
  for (let at = 0; at < sql.length;) {
    const [kind, end] = scan(sql, at, lexicon);
    const text = sql.slice(at, end);
    changed += kind === 'word' && text.toLowerCase() === 'exists' ? `+${text}` : text;
    at = end;
  }
  return changed;
}
