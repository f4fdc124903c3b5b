import { isAnchored, Trait, type TextOperator } from '../../../conditions/condition.js';
import type { Value } from '../../../conditions/field.js';
import { printPattern } from '../../../conditions/pattern.js';
import { joinSql, sql, type Sql } from '../../building/sql.js';
import type { ComparisonShape, Hinted, TextHint } from '../parts/values.js';
import { ESCAPE, LIKE, likeWithout } from '../standard/text.js';

// The column's own LIKE is quick, and can use its index. Its ranges are written with BETWEEN, as MySQL refuses `>`
// between a date column and text that is no date.

/** The collations in which `i` is known to match `I` and `İ`, and the letters sort from a to z. */
const FOLDING = "'^utf8[mb34]*_(general|unicode|unicode_520|0900_ai|uca1400_ai)_ci|^latin1_swedish_ci'";

/**
 * The server has to know this before it picks an index. To MySQL it is a constant only as a subquery of no rows. MariaDB needs
 * none, and so also works under LOCK TABLES. Each server runs one of the two comments, and skips the other.
 */
function collationOf({ column, source, isInWrite }: Hinted): Sql {
  if (!source) return sql`collation(${column})`;
  const tables = joinSql(source.tables, ', ');
  // A write may read its own table only through a derived table.
  const from = isInWrite ? sql`(select ${source.column} from ${tables} limit 0) grinder_none` : tables;
  return sql`collation(/*!50700(select ${source.column} from ${from} where 0)*//*M!${column}*/)`;
}

/** Replaces each subquery from `collationOf` with its column. The rows are the same, but MySQL then uses no index for the text. */
export const withoutCollationSubqueries = (sql: string) =>
  sql.replace(/\/\*!50700\(select .+? where 0\)\*\/\/\*M!(.+?)\*\//gs, '$1');

const beforeFirstK = (value: Value) => (value as string).replace(/k.*/is, '');
const beforeSecondK = (value: Value) => (value as string).replace(/^([^k]*k[^k]*)k.*/is, '$1');
const startingWith = (text: string) => `${LIKE.literal(text)}%`;
const WITHOUT_K = likeWithout(/k/gi);

/** A LIKE pattern for all that the comparison accepts, but for the Kelvin sign as the first `k` of a prefix. */
function patternOf({ operator }: ComparisonShape, value: Value): string {
  if (isAnchored(operator) && /k/i.test(value as string)) return startingWith(beforeSecondK(value));
  return printPattern(operator as TextOperator, value as string, WITHOUT_K);
}

/** The text before a pattern's first wildcard. */
const prefixOf = (pattern: string) => (/^(?:!.|[^%_!])*/s.exec(pattern)?.[0] ?? '').replace(/!(.)/gs, '$1');

function shorterPatternOf({ operator }: ComparisonShape, value: Value): string {
  const pattern = printPattern(operator as TextOperator, value as string, WITHOUT_K);
  return pattern.startsWith('%') ? pattern : startingWith(prefixOf(pattern).slice(0, -1));
}

/** Text that sorts after all that starts with `prefix`: `sale` → `salf`, `sal-` → `sam`. There is none for `z`. */
function successorOf(prefix: string): string | undefined {
  const [, start, last] = /^(.*)([a-y\d])/s.exec(prefix.toLowerCase()) ?? [];
  return last && start + (last === '9' ? 'a' : String.fromCharCode(last.charCodeAt(0) + 1));
}

export const mysqlTextHint: TextHint = (hinted, bind) => {
  const { column, comparison, isInWrite } = hinted;
  const { operator, traits } = comparison;
  const text = (convert: (value: Value) => string) => bind({ mark: '?', convert });
  const like = (pattern: (value: Value) => string) => sql`${column} like ${text(pattern)}${ESCAPE}`;
  const pattern = (value: Value) => patternOf(comparison, value);
  const ways: Sql[] = [sql`${collationOf(hinted)} not regexp ${FOLDING}`];

  // In a write, MySQL refuses BETWEEN on a date column too. A prefix that is one character shorter needs none.
  if (isInWrite) return sql`(${ways} or ${like((value) => shorterPatternOf(comparison, value))})`;

  if (operator !== 'starts' && operator !== 'pattern') ways.push(like(pattern));
  else {
    // Under some collations, the index range of `sale%` ends before `sale🔥`. BETWEEN goes on from `salezzzz`.
    const prefix = (value: Value) => prefixOf(pattern(value));
    const end = (value: Value) => successorOf(prefix(value));
    ways.push(
      like((value) => (end(value) ? pattern(value) : `%${pattern(value)}`)),
      sql`${column} between ${text((value) => `${prefix(value)}zzzz`)} and ${text((value) => end(value) ?? '')}`,
    );
  }

  // Some collations sort the Kelvin sign after `z`, and not as `k`.
  if (isAnchored(operator) && traits & Trait.hasIOrK) {
    const afterZ = text((value) => `${beforeFirstK(value)}zzzz`);
    ways.push(
      sql`${column} not between '' and ${afterZ} and ${like((value) => startingWith(beforeFirstK(value)))}`,
    );
  }
  return sql`(${joinSql(ways, ' or ')})`;
};
