import groupBy from 'lodash/groupBy.js';
import type { RefusalReason } from '../../../checks/refusal.js';
import type { Client } from '../../internals/builder.js';
import { quoteAsIs } from '../../internals/client.js';
import {
  columnsNamedIn,
  ORDERED_USES,
  quoteColumns,
  quoteTable,
  type ColumnKind,
  type IndexUse,
  type SchemaAccess,
  type StoredColumn,
  type StoredIndex,
  type WantedIndex,
} from '../parts/schema.js';

// `trigrams` is the operator class of the extension pg_trgm, if that is installed.
const TABLE = `
  select cast(relkind as text) as kind, (
    select case when pg_opclass_is_visible(oid) then '' else concat(cast(opcnamespace as regnamespace), '.') end || opcname
    from pg_opclass where opcname = 'gin_trgm_ops' limit 1) as trigrams
  from pg_class where oid = to_regclass(?)`;

// `t` is the type of the column, or the type that its domain is based on.
const COLUMNS = `
  select a.attname as name, format_type(a.atttypid, a.atttypmod) as type, t.typname as base,
    cast(t.typcategory as text) as category,
    array(select cast(e.enumlabel as text) from pg_enum e where e.enumtypid = t.oid order by e.enumsortorder) as labels
  from pg_attribute a join pg_type own on own.oid = a.atttypid
    join pg_type t on t.oid = coalesce(nullif(own.typbasetype, 0), own.oid)
  where a.attrelid = to_regclass(?) and a.attnum > 0 and not a.attisdropped order by a.attnum`;

// Each partition of a table may have been given its own indexes. The planner takes a function in FROM for 1,000 rows, and
// would spend most of the time on compiling the query. It takes an array for ten.
const INDEX_KEYS = `
  select c.relname as name, m.amname as method, i.indisunique as is_unique, pg_get_expr(i.indpred, i.indrelid) as condition,
    a.attname as column_name, pg_get_indexdef(i.indexrelid, k.n, true) as expression, o.opcname as operators
  from pg_index i join pg_class c on c.oid = i.indexrelid join pg_am m on m.oid = c.relam
    cross join unnest(array(select generate_series(1, i.indnkeyatts))) as k (n)
    left join pg_attribute a on a.attrelid = i.indrelid and a.attnum = i.indkey[k.n - 1]
    join pg_opclass o on o.oid = i.indclass[k.n - 1]
  where i.indisvalid and i.indrelid = any(array(select relid from pg_partition_tree(to_regclass(?))) || to_regclass(?))
  order by c.relname, k.n`;

interface ColumnRow {
  readonly name: string;
  readonly type: string;
  readonly base: string;
  readonly category: string;
  readonly labels: string[];
}

interface KeyRow {
  readonly name: string;
  readonly method: string;
  readonly is_unique: boolean;
  readonly condition: string | null;
  readonly column_name: string | null;
  readonly expression: string;
  readonly operators: string;
}

const KINDS_BY_TYPE: Readonly<Record<string, ColumnKind>> = {
  date: 'date',
  timestamp: 'datetime',
  timestamptz: 'datetime',
  time: 'time',
  timetz: 'time',
  uuid: 'uuid',
  bytea: 'binary',
  json: 'json',
  jsonb: 'json',
};

const KINDS_BY_CATEGORY: Readonly<Record<string, ColumnKind>> = {
  S: 'text',
  E: 'enum',
  N: 'number',
  B: 'boolean',
  A: 'array',
  // Network addresses, intervals, shapes, ranges and bits.
  I: 'other',
  T: 'other',
  G: 'other',
  R: 'other',
  V: 'other',
};

function columnOf({ name, type, base, category, labels }: ColumnRow): StoredColumn {
  const kind = KINDS_BY_TYPE[base] ?? KINDS_BY_CATEGORY[category] ?? 'unknown';
  const length = kind === 'text' ? /\((\d+)\)$/.exec(type)?.[1] : undefined;
  return {
    name,
    type,
    kind,
    length: length === undefined ? undefined : Number(length),
    labels: kind === 'enum' ? labels : undefined,
    storage: ({ float4: 'float', money: 'money' } as const)[base],
  };
}

function usesOf({ method, column_name, expression, operators }: KeyRow): readonly IndexUse[] {
  const isForPatterns = operators.endsWith('_pattern_ops');
  if (column_name === null) {
    if (expression.includes('to_tsvector(')) return ['fullText'];
    return isForPatterns && expression.startsWith('lower(') ? ['prefix'] : [];
  }
  if (operators.endsWith('_trgm_ops')) return ['equality', 'prefix', 'contains'];
  if (method === 'btree' && !isForPatterns) return ORDERED_USES;
  return method === 'btree' || method === 'hash' ? ['equality'] : ['equality', 'range', 'list', 'fullText'];
}

/** Only in a B-tree does a key depend on the keys before it. */
function indexesOf(rows: readonly KeyRow[], columns: readonly StoredColumn[]): StoredIndex[] {
  return Object.values(groupBy(rows, 'name')).flatMap((own) => {
    const { name, method, is_unique: isUnique, condition } = own[0]!;
    const keys = own.map((key) => ({
      columns: key.column_name === null ? columnsNamedIn(key.expression, columns) : [key.column_name],
      serves: usesOf(key),
      language: /^to_tsvector\('(\w+)'/.exec(key.expression)?.[1],
    }));
    const index = { name, isUnique, conditionColumns: columnsNamedIn(condition, columns) };
    return method === 'btree' ? { ...index, keys } : keys.map((key) => ({ ...index, keys: [key] }));
  });
}

/** These have no B-tree, or may have none. */
const hasNoOrder = ({ kind, type }: StoredColumn) =>
  kind === 'unknown' || type === 'json' || /^(point|line|lseg|box|path|polygon|circle)\b/.test(type);

/** What follows the table in a CREATE INDEX. */
function keysOf(wanted: WantedIndex, trigrams: string | null, client: Client): string | undefined {
  const { use, before, columns, after, language } = wanted;
  const [column, first] = [columns[0], quoteColumns(client, columns)[0]];
  if (use === 'list')
    return column?.kind === 'array' || column?.type === 'jsonb' ? `USING gin (${first})` : undefined;
  if (use === 'fullText' && column?.type === 'tsvector') return `USING gin (${first})`;
  if (ORDERED_USES.includes(use)) {
    const all = [...before, ...columns, ...after];
    return all.some(hasNoOrder) ? undefined : `(${quoteColumns(client, all).join(', ')})`;
  }
  // Another type would need a cast to text, which an index may refuse.
  if (columns.some(({ kind, type }) => kind !== 'text' || !/^(text|character varying)/.test(type)))
    return undefined;
  if (use === 'prefix')
    return `(${[...quoteColumns(client, before), `lower(${first}) text_pattern_ops`].join(', ')})`;
  if (use === 'contains') return trigrams ? `USING gin (${first} ${trigrams})` : undefined;
  const text = quoteColumns(client, columns).map((name) => `coalesce(${name}, '')`);
  return `USING gin (to_tsvector('${language}', ${text.join(" || ' ' || ")}))`;
}

const REASONS: Readonly<Record<string, RefusalReason>> = {
  '42703': 'missingColumn',
  '42P01': 'missingTable',
  '42702': 'ambiguousColumn',
  '42803': 'notGrouped',
  '42883': 'type',
  '42804': 'type',
  '42846': 'type',
  '42725': 'type',
  '42P08': 'type',
  '42P18': 'type',
  // The SQL has more bindings, or fewer, than it was given.
  '08P01': 'other',
  '22': 'value',
  '42': 'other',
  '0A': 'other',
  '3F': 'other',
  '54': 'other',
  '55000': 'other',
};

export const postgresSchema: SchemaAccess = {
  otherTypes: 'refused',
  errorAbortsTransaction: true,
  dryRun: ({ sql, bindings }) => [{ sql: `explain (costs off) ${sql}`, bindings }],
  reasonOf: ({ code }) => REASONS[String(code)] ?? REASONS[String(code).slice(0, 2)],
  columnInMessage: /^column (?:reference )?(.+?) (?:does not exist|is ambiguous)/,
  async fetchTable(client, { schema, name }) {
    const quoted = quoteTable(client, schema, name);
    const select = async <Row>(sql: string, ...bindings: string[]) =>
      ((await client.raw(sql, bindings)) as { rows: Row[] }).rows;
    const [table] = await select<{ kind: string; trigrams: string | null }>(TABLE, quoted);
    if (!table) return undefined;
    const columns = (await select<ColumnRow>(COLUMNS, quoted)).map(columnOf);
    // A table, a partitioned table or a materialized view.
    const takesIndexes = ['r', 'p', 'm'].includes(table.kind);
    return {
      name,
      columns,
      indexes: takesIndexes
        ? indexesOf(await select<KeyRow>(INDEX_KEYS, quoted, quoted), columns)
        : undefined,
      createIndex(index, wanted) {
        const keys = keysOf(wanted, table.trigrams, client);
        return keys && `CREATE INDEX ${quoteAsIs(client, index)} ON ${quoted} ${keys}`;
      },
    };
  },
};
