import { forPatterns } from '../../../conditions/operator-table.js';
import { STANDARD_LEXICON } from '../../../sql/lexicon.js';
import { wordsOf } from '../../../sql/tokens.js';
import { sql } from '../../building/sql.js';
import type { Dialect, SortMemory } from '../dialect.js';
import { END_OF_DAY, fieldOfType, LIMIT_THEN_OFFSET, standard } from '../standard/index.js';
import { mysqlFullText } from './full-text.js';
import { mysqlCollect, mysqlJson } from './json.js';
import { mysqlFromEpoch, mysqlPeriods } from './periods.js';
import { mysqlSchema } from './schema.js';
import { isString, mysqlSortValues } from './sort-values.js';
import { mysqlTextHint, withoutCollationSubqueries } from './text-hints.js';
import { mysqlMatches } from './text.js';
import { mysqlValues } from './values.js';

/** MySQL sorts JSON along with its row, and fails if one does not fit its buffer of 256 kB. It takes only the memory that it needs. */
const mysqlSortMemory: SortMemory = {
  isExhausted: ({ errno }) => errno === 1038,
  sizes: [2 ** 24, 2 ** 28],
  raise: (bytes) =>
    `set @grinder_sort_buffer = @@sort_buffer_size, sort_buffer_size = cast(greatest(@@sort_buffer_size, ${bytes}) as unsigned)`,
  restore: 'set sort_buffer_size = @grinder_sort_buffer',
};

/** MySQL and MariaDB. They get the same SQL. */
export const mysql: Dialect = {
  ...standard,
  grammar: {
    ...standard.grammar,
    lexicon: {
      ...STANDARD_LEXICON,
      backslashEscapes: true,
      doubleQuotedStrings: true,
      hashComments: true,
      symbolicLogic: true,
      selectOptions: wordsOf(
        'high_priority straight_join sql_small_result sql_big_result sql_buffer_result sql_cache sql_no_cache sql_calc_found_rows',
      ),
    },
    questionMark: 'bound',
    numbersBindings: false,
    aliasInSortExpression: true,
    aliasInHaving: true,
    aliasInGroupBy: true,
  },
  knex: { ...standard.knex, jsonExtract: ['json_unquote(json_extract(', ', ', '))'] },
  sorting: {
    ...standard.sorting,
    sortsRollup: false,
    exactSort: (expression, column) =>
      !column || isString(column) ? sql`sha2(${expression}, 256)` : undefined,
    async fetchPrimaryKey(client, table) {
      const [rows] = (await client.raw("show keys from ? where Key_name = 'PRIMARY'", [table])) as [
        { Column_name: string }[],
      ];
      return rows.map((row) => row.Column_name);
    },
    // MariaDB has no such function, needs none, and skips the comment.
    besideDistinct: (expression) => sql`/*!50700 any_value*/(${expression})`,
    tiesVary: true,
    hasNullsOrder: false,
    nullIsSmallest: true,
  },
  paging: {
    ...standard.paging,
    limitClause: LIMIT_THEN_OFFSET,
    countsInPage: true,
    hasSetFunctions: false,
    // A window saves no work here, and MariaDB returns no rows for some grouped joins that have one.
    countsByWindow: false,
    // The server takes the largest number of all for no LIMIT, and then ignores the ORDER BY of a derived table.
    noLimit: String(Number.MAX_SAFE_INTEGER),
    offsetNeedsLimit: true,
    // `is null` also holds for `0000-00-00`, in a column that takes no NULL.
    isNull: ' <=> null',
    seeksThroughOr: true,
    sortValues: mysqlSortValues,
  },
  values: mysqlValues,
  text: {
    ...standard.text,
    ignoresAccents: true,
    operators: forPatterns(mysqlMatches),
    indexHint: mysqlTextHint,
    equalityIgnoresCase: true,
    isEmpty: (column) => sql`char_length(${column}) = 0`,
  },
  times: {
    ...standard.times,
    periods: mysqlPeriods,
    fromEpoch: mysqlFromEpoch,
    instantOf: (column) => sql`date_format(${column}, '%Y-%m-%dT%H:%i:%s.%fZ')`,
    // Through an index on a TIME column, MySQL 9.6 makes a group of each NULL.
    timeOfDayKey: (column) => sql`coalesce(${column})`,
    endOfDay: END_OF_DAY,
  },
  // MySQL tries every order in which to join the subqueries. MariaDB skips the hint.
  manySubqueries: { count: 5, hint: 'NO_SEMIJOIN()' },
  sortMemory: mysqlSortMemory,
  // MySQL cannot name a table twice if it is TEMPORARY (1137), or if LOCK TABLES has locked it once (1100).
  fallbackSql: (sql, { errno }) => (errno === 1137 || errno === 1100 ? withoutCollationSubqueries(sql) : sql),
  fullText: mysqlFullText,
  json: mysqlJson,
  collect: mysqlCollect,
  schema: mysqlSchema,
  // 1052 is an ambiguous column.
  isSchemaError: (error) => standard.isSchemaError(error) || error.errno === 1052,
  async fetchColumns(client, table) {
    const [rows] = (await client.raw('show columns from ??', [table])) as [
      { Field: string; Type: unknown }[],
    ];
    const fieldOf = (type: string) =>
      type.startsWith('float') ? ({ type: 'number', storage: 'float' } as const) : fieldOfType(type);
    return new Map(rows.map(({ Field, Type }) => [Field, fieldOf(String(Type))]));
  },
};
