import groupBy from 'lodash/groupBy.js';
import sumBy from 'lodash/sumBy.js';
import type { RefusalReason } from '../../../checks/refusal.js';
import type { Client } from '../../internals/builder.js';
import { inlineBindings, quoteAsIs } from '../../internals/client.js';
import {
  ORDERED_USES,
  quoteColumns,
  quoteTable,
  type ColumnKind,
  type IndexKey,
  type SchemaAccess,
  type StoredColumn,
  type StoredIndex,
  type WantedIndex,
} from '../parts/schema.js';

const VIEWS = `
  select 1 from information_schema.tables
  where table_schema = coalesce(?, database()) and table_name = ? and table_type like '%VIEW'`;

/** MySQL has `Visible`, and MariaDB `Ignored`. */
interface KeyRow {
  readonly Key_name: string;
  readonly Non_unique: unknown;
  readonly Column_name: string | null;
  readonly Sub_part: unknown;
  readonly Index_type: string;
  readonly Visible?: string;
  readonly Ignored?: string;
}

const KINDS: readonly (readonly [RegExp, ColumnKind])[] = [
  [/^((tiny|small|medium|big)?int|decimal|float|double|year)\b/, 'number'],
  [/^((var)?char|(tiny|medium|long)?text)\b/, 'text'],
  [/^((var)?binary|(tiny|medium|long)?blob)\b/, 'binary'],
  [/^enum\b/, 'enum'],
  [/^date$/, 'date'],
  [/^(datetime|timestamp)\b/, 'datetime'],
  [/^time\b/, 'time'],
  [/^uuid$/, 'uuid'],
  [/^json$/, 'json'],
];

function columnOf({ Field: name, Type }: { Field: string; Type: unknown }): StoredColumn {
  const type = String(Type);
  const kind = KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'unknown';
  const length = /^(?:var)?(?:char|binary)\((\d+)\)/.exec(type)?.[1];
  const labels = [...type.matchAll(/'((?:[^']|'')*)'/g)].map(([, label = '']) =>
    label.replace(/''|\\\\/g, (pair) => pair.charAt(0)),
  );
  return {
    name,
    type,
    kind,
    length: length === undefined ? undefined : Number(length),
    labels: kind === 'enum' ? labels : undefined,
    // `float(8,2)` is compared at its own number of decimals, and so finds 0.1.
    storage: /^float(?!\()/.test(type) ? 'float' : undefined,
  };
}

function keyOf({ Column_name, Sub_part, Index_type }: KeyRow): IndexKey {
  const columns = Column_name === null ? [] : [Column_name];
  if (Index_type !== 'BTREE') return { columns, serves: Index_type === 'HASH' ? ['equality'] : [] };
  return {
    columns,
    serves: Sub_part === null ? [...ORDERED_USES, 'prefix'] : ['equality', 'range', 'prefix'],
  };
}

function indexesOf(rows: readonly KeyRow[]): StoredIndex[] {
  return Object.entries(groupBy(rows, 'Key_name')).map(([name, keys]) => {
    const isUsed = keys.every(({ Visible, Ignored }) => Visible !== 'NO' && Ignored !== 'YES');
    const isUnique = Number(keys[0]?.Non_unique) === 0;
    const own = keys.map(keyOf);
    const whole: IndexKey = { columns: own.flatMap(({ columns }) => columns), serves: ['fullText'] };
    const used = keys[0]?.Index_type === 'FULLTEXT' ? [whole] : own;
    return { name, keys: isUsed ? used : [], isUnique, conditionColumns: [] };
  });
}

const MOST_BYTES_IN_INDEX = 3_072;
/** The characters of a long text that are indexed. */
const PREFIX_LENGTH = 191;

const isString = ({ kind }: StoredColumn) => kind === 'text' || kind === 'binary';
const bytesOf = (column: StoredColumn, most = Infinity) =>
  isString(column) ? Math.min(column.length ?? Infinity, most) * 4 : 32;

function keysOf({ use, before, columns, after }: WantedIndex, client: Client): string[] | undefined {
  if (use === 'fullText') return quoteColumns(client, columns);
  const isUseful = use === 'prefix' ? columns.every(isString) : ORDERED_USES.includes(use);
  const all = [...before, ...columns, ...after];
  if (!isUseful || all.some(({ kind }) => kind === 'json' || kind === 'unknown')) return undefined;
  const fits = (most?: number) => sumBy(all, (column) => bytesOf(column, most)) <= MOST_BYTES_IN_INDEX;
  if (fits()) return quoteColumns(client, all);
  // An index on the start of a text does not have the rows in order.
  if (use === 'sort' || !fits(PREFIX_LENGTH)) return undefined;
  return all.map((column) => {
    const isCut = bytesOf(column) > bytesOf(column, PREFIX_LENGTH);
    return quoteAsIs(client, column.name) + (isCut ? `(${PREFIX_LENGTH})` : '');
  });
}

const REASONS: Readonly<Record<number, RefusalReason>> = {
  1054: 'missingColumn',
  1146: 'missingTable',
  1052: 'ambiguousColumn',
  1055: 'notGrouped',
  1140: 'notGrouped',
  1525: 'value',
  1292: 'value',
  3141: 'value',
  3143: 'value',
};

/** A lock, a deadlock, a killed query or connection, two timeouts, a shutdown, and too many prepared statements. */
const NOT_ABOUT_SQL = [1205, 1213, 1317, 1927, 1969, 3024, 1053, 1461];

export const mysqlSchema: SchemaAccess = {
  otherTypes: 'converted',
  errorAbortsTransaction: false,
  // EXPLAIN and LIMIT 0 may both run a subquery, and PREPARE runs nothing. The values are written in, as the drivers do it.
  dryRun: ({ sql, bindings }, client) => [
    { sql: 'prepare grinder_check from ?', bindings: [inlineBindings(client, sql, bindings)] },
    { sql: 'deallocate prepare grinder_check', bindings: [] },
  ],
  reasonOf({ errno = 0 }) {
    // The drivers number their own errors below 1000, or from 45000.
    const isOfServer = errno >= 1_000 && errno < 45_000;
    return isOfServer && !NOT_ABOUT_SQL.includes(errno) ? (REASONS[errno] ?? 'other') : undefined;
  },
  columnInMessage: /[Cc]olumn '(.+?)' in /,
  async fetchTable(client, { schema, name }) {
    const quoted = quoteTable(client, schema, name);
    const select = async <Row>(sql: string, ...bindings: (string | null)[]) =>
      ((await client.raw(sql, bindings)) as [Row[]])[0];
    const columns = (await select<{ Field: string; Type: unknown }>(`show columns from ${quoted}`)).map(
      columnOf,
    );
    const isView = (await select(VIEWS, schema ?? null, name)).length > 0;
    return {
      name,
      columns,
      indexes: isView ? undefined : indexesOf(await select<KeyRow>(`show index from ${quoted}`)),
      createIndex(index, wanted) {
        const keys = keysOf(wanted, client);
        const kind = wanted.use === 'fullText' ? 'FULLTEXT INDEX' : 'INDEX';
        return keys && `CREATE ${kind} ${quoteAsIs(client, index)} ON ${quoted} (${keys.join(', ')})`;
      },
    };
  },
};
