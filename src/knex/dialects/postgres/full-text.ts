import type { SearchTerm } from '../../../conditions/condition.js';
import { hasLetterOrDigit } from '../../../conditions/full-text.js';
import { joinSql, sql, type Sql } from '../../building/sql.js';
import type { FullText, IndexSql } from '../parts/full-text.js';

/** PostgreSQL skips a longer word. One that grows past this only in lower case is an error, so it is lowered first. */
const LONGEST_WORD_BYTES = 2_046;

const lowerIfTooLong = (word: string) =>
  Buffer.byteLength(word.toLowerCase()) > LONGEST_WORD_BYTES ? word.toLowerCase() : word;

/** `to_tsquery` takes quoted text for a phrase, and splits it into words as it does the rows. */
const quote = (text: string) => `'${text.replace(/\S{500,}/g, lowerIfTooLong).replace(/['\\]/g, '\\$&')}'`;

/** `:*` is for each word within its quotes, and only the last of a phrase is unfinished. */
function withPrefix(text: string): string {
  const words = text.split(/\s+/).filter(hasLetterOrDigit);
  return `(${words.map(quote).join(' <-> ')}:*)`;
}

/** To PostgreSQL, `~lamp` is a path and `<lamp>` is a tag. So a term that starts with a sign is also looked for without it. */
function termOf({ text }: SearchTerm, prefix: boolean): string {
  const write = prefix ? withPrefix : quote;
  const bare = text.replace(/^[^\p{L}\p{N}]+/u, '');
  return bare === text ? write(text) : `(${write(text)} | ${write(bare)})`;
}

function vectorOf({ columns, language, vector }: IndexSql): Sql {
  const texts = columns.map((column) => sql`coalesce(${column}, '')`);
  return vector ?? sql`to_tsvector('${language}', ${joinSql(texts, " || ' ' || ")})`;
}

const queryOf = ({ language }: IndexSql, text: Sql) => sql`to_tsquery('${language}', ${text})`;

/** `to_tsquery` drops stop words together with their operators. A query that is left empty matches no row. */
export const postgresFullText: FullText = {
  indexes: 'expression',
  scoresByAllRows: false,
  writeQueries({ wanted, excluded, needs }, { prefix }) {
    const joined = (terms: readonly SearchTerm[], operator: string) =>
      terms.map((term) => termOf(term, prefix)).join(operator);
    if (wanted.length === 0) return { exclude: [{ values: [joined(excluded, ' | ')], orNotIndexed: true }] };
    const found = joined(wanted, needs === 'all' ? ' & ' : ' | ');
    const include = excluded.length > 0 ? `(${found}) & !(${joined(excluded, ' | ')})` : found;
    // With a `!` in the query, `ts_rank` gives every row the same score.
    return { include: [{ values: [include] }], ranking: [{ values: [found] }] };
  },
  matches: (index, bind) => sql`${vectorOf(index)} @@ ${queryOf(index, bind(0))}`,
  isNotIndexed: (index, bind) => sql`numnode(${queryOf(index, bind(0))}) = 0`,
  // NULL would come first.
  score: (index, query) => sql`coalesce(ts_rank(${vectorOf(index)}, ${queryOf(index, query)}), 0)`,
};
