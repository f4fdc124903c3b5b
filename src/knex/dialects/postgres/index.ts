import { isNumeric } from '../../../conditions/field.js';
import { forPatterns } from '../../../conditions/operator-table.js';
import type { FieldOptions } from '../../../placeholders/field-spec.js';
import { STANDARD_LEXICON } from '../../../sql/lexicon.js';
import { sql } from '../../building/sql.js';
import type { Dialect } from '../dialect.js';
import { binderFor, type Binder } from '../parts/values.js';
import {
  AS_GIVEN,
  END_OF_DAY,
  fieldOfType,
  LIMIT_THEN_OFFSET,
  MOST_DAY_RANGES,
  standard,
  toPlainTime,
} from '../standard/index.js';
import { postgresFullText } from './full-text.js';
import { postgresArray, postgresCollect, postgresJson } from './json.js';
import { bareNumberBinder, comparableNumber, numberBinder, numberOperand } from './numbers.js';
import { localTime, periodsWith, postgresFromEpoch } from './periods.js';
import { postgresSchema } from './schema.js';
import { postgresMatches, postgresTextHint } from './text.js';

// A column with a zone reads the offset, and one without skips it and so is taken to be in UTC.
const TIME: Binder = { mark: '?', convert: (instant) => `${toPlainTime(instant)}+00` };

/** The type ids of json, xml and the geometric types, and of their arrays. */
const UNSORTABLE = [
  114, 142, 600, 601, 602, 603, 604, 628, 718, 199, 143, 1017, 1018, 1019, 1020, 1027, 629, 719,
];

// `t` is the type of the column, or of its items.
const COLUMNS = `
  select a.attname as name, own.typcategory = 'A' as is_array,
    format_type(coalesce(nullif(t.typbasetype, 0), t.oid), null) as type,
    array(select e.enumlabel::text from pg_enum e where e.enumtypid = t.oid order by e.enumsortorder) as labels
  from pg_attribute a join pg_type own on own.oid = a.atttypid
    join pg_type t on t.oid = case when own.typcategory = 'A' then own.typelem else own.oid end
  where a.attrelid = to_regclass(?) and a.attnum > 0 and not a.attisdropped`;

interface ColumnRow {
  readonly name: string;
  readonly is_array: boolean;
  readonly type: string;
  readonly labels: string[];
}

function fieldOf({ type, labels, is_array }: ColumnRow): FieldOptions | undefined {
  const scalar = (): FieldOptions | undefined => {
    if (labels.length > 0) return { type: labels };
    if (type === 'real' || type === 'money')
      return { type: 'number', storage: type === 'real' ? 'float' : 'money' };
    return type === 'bit' ? undefined : fieldOfType(type);
  };
  const options = scalar();
  return options && is_array ? { ...options, list: 'array' } : options;
}

export const postgres: Dialect = {
  ...standard,
  grammar: {
    ...standard.grammar,
    aliasInGroupBy: true,
    namesExpressions: true,
    lexicon: { ...STANDARD_LEXICON, postgresStrings: true, nestedComments: true, foldsNames: 'lower' },
    // `min` takes no boolean and no UUID.
    anyValue: ['(array_agg(', '))[1]'],
  },
  knex: {
    ...standard.knex,
    countsDistinctRows: true,
    deletesUsing: true,
    jsonExtract: ['jsonb_path_query_first(', ', ', ") #>> '{}'"],
  },
  sorting: {
    ...standard.sorting,
    nullIsSmallest: false,
    tieBreaker: (position, column) =>
      column && UNSORTABLE.includes(column.type) ? undefined : String(position),
    exactSort: (expression, column) =>
      column?.isStored && UNSORTABLE.includes(column.type) ? sql`cast(${expression} as text)` : undefined,
  },
  paging: {
    ...standard.paging,
    countsInPage: true,
    repeatedNames: 'kept',
    materializes: true,
    hasGroupingSets: true,
    sortValues: {
      select: (expression) => [sql`cast(${expression} as text)`],
      decode: ([text]) => (text === null ? null : ['t', text as string]),
      encode: (kind, text) => (kind === 't' && !text.includes('\0') ? { value: text, mark: '?' } : undefined),
    },
    limitClause: LIMIT_THEN_OFFSET,
  },
  values: {
    ...standard.values,
    maxBindings: 65_535,
    hasArrays: true,
    binders: {
      ...standard.values.binders,
      uuid: AS_GIVEN,
      integer: numberBinder,
      number: numberBinder,
      datetime: TIME,
    },
    bareBinder: (comparison, use) =>
      bareNumberBinder(comparison, use, binderFor(comparison, postgres.values)),
    // A few days are ranges, which an index on times can serve.
    bindsAsArray: ({ operator, type, values }) =>
      operator === 'eq' && values.length > (type === 'date' ? MOST_DAY_RANGES : 1),
    comparable: (compared) => (isNumeric(compared.comparison) ? comparableNumber(compared) : compared.column),
    operand: numberOperand,
    inNothing: (negated) => (negated ? " <> all('{}')" : " = any('{}')"),
  },
  text: {
    ...standard.text,
    ignoresAccents: true,
    operators: forPatterns(postgresMatches),
    indexHint: postgresTextHint,
    isEmpty: (column) => sql`cast(${column} as text) = ''`,
  },
  times: {
    ...standard.times,
    endOfDay: END_OF_DAY,
    ...periodsWith(localTime),
    fromEpoch: postgresFromEpoch,
    // The epoch is the same with or without a zone in the column.
    instantOf: (column) => sql`cast(round(cast(extract(epoch from ${column}) as numeric) * 1000000) as text)`,
  },
  fullText: postgresFullText,
  json: postgresJson,
  collect: postgresCollect,
  array: postgresArray,
  schema: postgresSchema,
  async fetchColumns(client, table) {
    const quoted = client.raw('??', [table]).toSQL().sql;
    const { rows } = (await client.raw(COLUMNS, [quoted])) as { rows: ColumnRow[] };
    return new Map(rows.map((row) => [row.name, fieldOf(row)]));
  },
};
