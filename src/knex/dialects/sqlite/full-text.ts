import type { SearchTerm } from '../../../conditions/condition.js';
import { sql } from '../../building/sql.js';
import type { FullText } from '../parts/full-text.js';

/** FTS5 takes quoted text for a phrase, and splits it into words as it does the rows. */
const quote = (text: string) => `"${text.replaceAll('"', '""')}"`;

export const sqliteFullText: FullText = {
  indexes: 'table',
  scoresByAllRows: true,
  writeQueries({ wanted, excluded, needs }, { prefix, columnNames }) {
    const joined = (terms: readonly SearchTerm[], operator: string) =>
      `(${terms.map(({ text }) => quote(text) + (prefix ? '*' : '')).join(operator)})`;
    // The FTS5 table may have more columns than this box is to search.
    const inColumns = (query: string) => [{ values: [`{${columnNames.map(quote).join(' ')}} : (${query})`] }];
    if (wanted.length === 0) return { exclude: inColumns(joined(excluded, ' OR ')) };
    // A space passes over a phrase in which the tokenizer finds no word, and AND does not.
    const found = joined(wanted, needs === 'all' ? ' ' : ' OR ');
    const include = inColumns(excluded.length > 0 ? `${found} NOT ${joined(excluded, ' OR ')}` : found);
    return { include, ranking: inColumns(found) };
  },
  matches: ({ tables }, bind) =>
    sql`${tables!.indexed}.rowid in (select rowid from ${tables!.index}(${bind(0)}))`,
  // FTS5 counts all the matches each time that it starts to score, so they are scored once. The join with `json_each`, which has one
  // row, makes SQLite build an index on the scores. Without it, a grouped query reads them all for each row.
  score: ({ tables }, query) => [
    sql`(with grinder_scores as materialized (select rowid as id, -rank as score from ${tables!.index}(${query}))`,
    sql` select grinder_scores.score from json_each(${tables!.indexed}.rowid) as grinder_row`,
    ' cross join grinder_scores on grinder_scores.id = grinder_row.value)',
  ],
};
