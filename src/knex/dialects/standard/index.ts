import { Trait } from '../../../conditions/condition.js';
import { isBinary, type Value } from '../../../conditions/field.js';
import { forPatterns, NotSupported } from '../../../conditions/operator-table.js';
import type { FieldOptions } from '../../../placeholders/field-spec.js';
import { STANDARD_LEXICON } from '../../../sql/lexicon.js';
import { uuidToBytes } from '../../../values/uuid-bytes.js';
import { sql } from '../../building/sql.js';
import type { Dialect } from '../dialect.js';
import type { Paging, SortValueCodec } from '../parts/paging.js';
import type { Binder, Binders, ComparisonShape, Match } from '../parts/values.js';
import { ESCAPE, LIKE, notIf, patternBinder } from './text.js';

export const AS_GIVEN: Binder = { mark: '?' };
export const AS_BIT: Binder = { mark: '?', convert: Number };

/** `2024-03-10 12:00:00`, in UTC. */
export const toPlainTime = (instant: Value) =>
  `${(instant as string).slice(0, 10)} ${(instant as string).slice(11, -1)}`;

/** Past this many days, ranges would make the query too large, and the column is cut to its date instead. */
export const MOST_DAY_RANGES = 100;

export const END_OF_DAY: Binder = { mark: '?', convert: (date) => `${date as string} 23:59:59.999999` };

export const NUMBER_TEXT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

export const isWide = (comparison: ComparisonShape) => (comparison.traits & Trait.wide) !== 0;

/** Binders for both kinds of number. `wide` is for one that a double cannot hold. */
export function numberBinders(
  wide: (comparison: ComparisonShape) => Binder,
): Pick<Binders, 'integer' | 'number'> {
  const binder = (comparison: ComparisonShape) => (isWide(comparison) ? wide(comparison) : AS_GIVEN);
  return { integer: binder, number: binder };
}

const uuidBinder = ({ field: { storage } }: ComparisonShape): Binder =>
  isBinary(storage) ? { mark: '?', convert: (uuid) => uuidToBytes(String(uuid), storage) } : AS_GIVEN;

const TYPES: readonly (readonly [RegExp, FieldOptions])[] = [
  [/^(bool(ean)?|bit|tinyint\(1\)( unsigned)?)$/, { type: 'boolean' }],
  [/^(unsigned )?((tiny|small|medium|big) ?)?int(eger|[248])?\b|^year\b/, { type: 'integer' }],
  [/^(numeric|decimal|number|double|float|real|binary_(double|float))/, { type: 'number' }],
  [/^date$/, { type: 'date' }],
  [/^time(\(\d\))?( without time zone)?$/, { type: 'time' }],
  [/^((small)?datetime|timestamp)/, { type: 'datetime' }],
  [/^(uuid|uniqueidentifier)$/, { type: 'uuid' }],
  [/^(n?(var)?char|character|\w*text|n?clob|enum|string)[^[]*$/, { type: 'string' }],
];

export function fieldOfType(type: string): FieldOptions | undefined {
  return type.endsWith('[]') ? undefined : TYPES.find(([pattern]) => pattern.test(type.toLowerCase()))?.[1];
}

/** For drivers that have not been run here: values go through the driver as they are. */
const throughDriver: SortValueCodec = {
  select: (expression) => [expression],
  decode([cell]) {
    if (cell === null || cell === undefined) return null;
    if (cell instanceof Date) return ['d', cell.toISOString()];
    if (Buffer.isBuffer(cell)) return ['b', cell.toString('hex')];
    return [
      typeof cell === 'number' || typeof cell === 'boolean' ? 'f' : 't',
      String(typeof cell === 'boolean' ? +cell : cell),
    ];
  },
  encode(kind, text) {
    const plain = (value: unknown) => ({ value, mark: '?' });
    if (kind === 'd') return Number.isNaN(Date.parse(text)) ? undefined : plain(new Date(text));
    if (kind === 'b') return plain(Buffer.from(text, 'hex'));
    if (kind === 'f') return Number.isNaN(Number(text)) ? undefined : plain(Number(text));
    return kind === 't' ? plain(text) : undefined;
  },
};

export const LIMIT_THEN_OFFSET: Paging['limitClause'] = (limit, offset) =>
  sql` limit ${limit} offset ${offset}`;

export const PLAIN_TIME: Binder = { mark: '?', convert: toPlainTime };

const NONE = new NotSupported('the start of a period');

/** Standard SQL. Each database says only how it differs. */
export const standard: Dialect = {
  grammar: {
    lexicon: STANDARD_LEXICON,
    questionMark: 'escaped',
    numbersBindings: true,
    aliasKeyword: ' as ',
    aliasInWhere: false,
    aliasInSortExpression: false,
    namesExpressions: false,
    aliasInHaving: false,
    aliasInGroupBy: false,
    starBesideColumns: true,
    beforeAverage: '',
    anyValue: ['min(', ')'],
  },
  knex: {
    countsDistinctRows: false,
    deletesUsing: false,
    bindsOffset: true,
    limitsByTop: false,
    jsonExtract: ['json_value(', ', ', ')'],
  },
  sorting: {
    hasNullsOrder: true,
    nullIsSmallest: undefined,
    tiesVary: false,
    sortsRollup: true,
    needsOrder: false,
    noOrder: '(select null)',
    repeatsSorts: true,
    tieBreaker: (position) => String(position),
  },
  paging: {
    countsInPage: false,
    hasSetFunctions: true,
    countsByWindow: true,
    repeatedNames: 'refused',
    materializes: false,
    hasGroupingSets: false,
    noLimit: 'null',
    offsetNeedsLimit: false,
    isNull: ' is null',
    seeksThroughOr: false,
    sortValues: throughDriver,
    limitClause: (limit, offset) => sql` offset ${offset} rows fetch next ${limit} rows only`,
  },
  values: {
    hasArrays: false,
    maxBindings: 32_766,
    maxListItems: Infinity,
    binders: {
      any: AS_GIVEN,
      string: AS_GIVEN,
      integer: AS_GIVEN,
      number: AS_GIVEN,
      boolean: AS_GIVEN,
      date: AS_GIVEN,
      datetime: PLAIN_TIME,
      time: AS_GIVEN,
      uuid: uuidBinder,
    },
    comparable: ({ column }) => column,
    inNothing: (negated) => `${negated ? ' not' : ''} in (select null where 1 = 0)`,
  },
  text: {
    ignoresAccents: false,
    operators: forPatterns<Match>(
      (column, comparison, bind) =>
        sql`lower(${column})${notIf(comparison)} like lower(${bind(patternBinder(comparison, LIKE))})${ESCAPE}`,
    ),
    isEmpty: (column) => sql`${column} = ''`,
  },
  times: {
    dateOf: ['cast(', ' as date)'],
    periods: { hour: NONE, day: NONE, week: NONE, month: NONE, quarter: NONE, year: NONE },
  },
  // The SQLSTATE class 42 is SQL that the server rejects.
  isSchemaError: ({ code, sqlState = code }) => String(sqlState).startsWith('42'),
  async fetchColumns(client, table) {
    const columns = await client.queryBuilder().from(table).columnInfo();
    return new Map(Object.entries(columns).map(([name, { type }]) => [name, fieldOfType(type)]));
  },
};
