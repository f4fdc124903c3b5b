import groupBy from 'lodash/groupBy.js';
import type { RefusalReason } from '../../../checks/refusal.js';
import type { Client } from '../../internals/builder.js';
import { quoteAsIs } from '../../internals/client.js';
import {
  columnsNamedIn,
  ORDERED_USES,
  quoteColumns,
  type ColumnKind,
  type SchemaAccess,
  type StoredColumn,
  type StoredIndex,
  type WantedIndex,
} from '../parts/schema.js';

// A name with no schema means a temporary table first.
const TABLE = `
  select schema, name, type from pragma_table_list(?) where schema = coalesce(?, schema) collate nocase
  order by schema = 'temp' desc, schema = 'main' desc`;

const COLUMNS = 'select name, type, pk from pragma_table_xinfo(?, ?)';

const INDEX_KEYS = `
  select list.name, list."unique" as is_unique, info.name as column_name, upper(info.coll) as collation
  from pragma_index_list(?, ?) as list, pragma_index_xinfo(list.name, ?) as info
  where info.key order by list.name, info.seqno`;

interface ColumnRow {
  readonly name: string;
  readonly type: string;
  readonly pk: number;
}

interface KeyRow {
  readonly name: string;
  readonly is_unique: number;
  readonly column_name: string | null;
  readonly collation: string;
}

/** Any column can hold any value, so its type says little. One for text does turn numbers into text. */
function kindOf(type: string): ColumnKind {
  if (/^(blob|(var)?binary)\b/i.test(type)) return 'binary';
  return /char|clob|text/i.test(type) && !/int/i.test(type) ? 'text' : 'unknown';
}

/** An INTEGER PRIMARY KEY is the row's own number, and is listed as no index. */
function rowNumberIndexOf(columns: readonly ColumnRow[]): StoredIndex[] {
  const [key, ...others] = columns.filter(({ pk }) => Number(pk) > 0);
  if (key?.type.toLowerCase() !== 'integer' || others.length > 0) return [];
  return [
    { name: '', keys: [{ columns: [key.name], serves: ORDERED_USES }], isUnique: true, conditionColumns: [] },
  ];
}

/** `definitions` has the CREATE statement of the table, and of each index. */
function indexesOf(
  rows: readonly KeyRow[],
  table: { name: string; columns: readonly StoredColumn[] },
  definitions: ReadonlyMap<string, string | null>,
): StoredIndex[] {
  // An index serves `=` only in the column's own collation, and no pragma says which that is.
  const mayHaveCollations = /\bcollate\b/i.test(definitions.get(table.name) ?? '');
  return Object.entries(groupBy(rows, 'name')).map(([name, keys]) => ({
    name,
    keys: keys.map(({ column_name, collation }) => ({
      columns: column_name === null ? [] : [column_name],
      serves: [
        ...(collation === 'BINARY' || mayHaveCollations ? ORDERED_USES : []),
        ...(collation === 'NOCASE' ? (['prefix'] as const) : []),
      ],
    })),
    isUnique: Number(keys[0]?.is_unique) === 1,
    conditionColumns: columnsNamedIn(
      /\)\s*where\b(.*)/is.exec(definitions.get(name) ?? '')?.[1] ?? '',
      table.columns,
    ),
  }));
}

function keysOf({ use, before, columns, after }: WantedIndex, client: Client): string[] | undefined {
  if (use === 'prefix')
    return [...quoteColumns(client, before), `${quoteColumns(client, columns)[0]} COLLATE NOCASE`];
  return ORDERED_USES.includes(use) ? quoteColumns(client, [...before, ...columns, ...after]) : undefined;
}

const REASONS: readonly (readonly [RegExp, RefusalReason])[] = [
  [/no such column/, 'missingColumn'],
  [/no such table/, 'missingTable'],
  [/ambiguous column/, 'ambiguousColumn'],
];

export const sqliteSchema: SchemaAccess = {
  otherTypes: 'stored',
  errorAbortsTransaction: false,
  dryRun: ({ sql, bindings }) => [{ sql: `explain query plan ${sql}`, bindings }],
  reasonOf({ code, message = '' }) {
    const isRefusal = code === 'SQLITE_ERROR' || message.includes('SQLITE_ERROR');
    return isRefusal ? (REASONS.find(([pattern]) => pattern.test(message))?.[1] ?? 'other') : undefined;
  },
  columnInMessage: /column(?: name)?: (.+?)(?: - .*| at offset .*)?$/,
  async fetchTable(client, given) {
    const select = async <Row>(sql: string, ...bindings: (string | null)[]) =>
      (await client.raw(sql, bindings)) as Row[];
    const [found] = await select<{ schema: string; name: string; type: string }>(
      TABLE,
      given.name,
      given.schema ?? null,
    );
    if (!found) return undefined;
    const { schema, name } = found;
    const stored = await select<ColumnRow>(COLUMNS, name, schema);
    const columns = stored.map((column) => ({
      name: column.name,
      type: column.type,
      kind: kindOf(column.type),
    }));
    const definitions = await select<{ name: string; sql: string | null }>(
      `select name, sql from ${quoteAsIs(client, schema)}.sqlite_master where tbl_name = ?`,
      name,
    );
    const indexes = indexesOf(
      await select<KeyRow>(INDEX_KEYS, name, schema, schema),
      { name, columns },
      new Map(definitions.map((one) => [one.name, one.sql])),
    );
    return {
      name,
      columns,
      indexes: found.type === 'table' ? [...rowNumberIndexOf(stored), ...indexes] : undefined,
      createIndex(index, wanted) {
        const keys = keysOf(wanted, client);
        const prefix = schema === 'main' ? '' : `${quoteAsIs(client, schema)}.`;
        return (
          keys &&
          `CREATE INDEX ${prefix}${quoteAsIs(client, index)} ON ${quoteAsIs(client, name)} (${keys.join(', ')})`
        );
      },
    };
  },
};
