import attempt from 'lodash/attempt.js';
import { withoutNumbers } from '../../dialects/parts/paging.js';
import { BATCH_ROWS, type Batch } from './batch-queue.js';
import { answerWith, callAsync, type BatchReader, type Reading } from './reader.js';

let tables = 0;

type FetchRows = (sql: string, values?: unknown) => Promise<Batch>;

const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;

/** The names of a query's columns, read from an empty copy. Returns `undefined` if the connection may not write. */
async function fetchColumnNames(fetchRows: FetchRows, table: string, sql: string, values: unknown) {
  try {
    await fetchRows(`create temp table ${table} as select * from (${sql}\n) limit 0`, values);
  } catch (error) {
    if ((error as { code?: string }).code === 'SQLITE_READONLY') return undefined;
    throw error;
  }
  const columns = await fetchRows(`pragma temp.table_info(${table})`);
  await fetchRows(`drop table temp.${table}`);
  // The copy renames a second `id` to `id:1`. With that undone, a row has the last `id`, as in `run()`.
  return withoutNumbers(columns.map(({ name }) => String(name)));
}

/** The driver is slow row by row, so the rows are copied to a temporary table, and that is read in batches. */
async function readCopy([text, values]: unknown[], { original, queue }: Reading): Promise<unknown[]> {
  const table = `grinder_stream_${++tables}`;
  const sql = String(text);
  const fetchRows: FetchRows = (statement, bound = []) => callAsync<Batch>(original, statement, bound);
  const names = await fetchColumnNames(fetchRows, table, sql, values);
  if (!names) return [await fetchRows(sql, values)];
  // A column's type would convert its values, and a column named `rowid` would hide the row's number. So we use c0, c1, …
  await fetchRows(`create temp table ${table} (${names.map((_, i) => `c${i}`).join(', ')})`);
  try {
    await fetchRows(`insert into temp.${table} ${sql}`, values);
    const columns = names.map((name, i) => `t.c${i} as ${quoted(name)}`).join(', ');
    const nextBatch = `select ${columns} from temp.${table} t where t.rowid > ? order by t.rowid limit ${BATCH_ROWS}`;
    for (let read = 0, isFull = true; isFull && !queue.isClosed; read += BATCH_ROWS) {
      const batch = await fetchRows(nextBatch, [read]);
      isFull = batch.length === BATCH_ROWS;
      await queue.put(batch);
    }
  } finally {
    await fetchRows(`drop table if exists temp.${table}`);
  }
  return [[]];
}

export const sqliteReader: BatchReader = {
  method: 'all',
  read: (args, reading) => answerWith(args, readCopy(args, reading)),
};

interface Statement {
  safeIntegers(isOn: unknown): unknown;
  iterate(values: unknown): IterableIterator<Batch[number]>;
}

async function readIterator(rows: IterableIterator<Batch[number]>, reading: Reading): Promise<Batch> {
  const { queue } = reading;
  let rest: Batch | Error = [];
  // The driver refuses a write while a statement is being read.
  reading.beforeOtherQuery(() => {
    rest = attempt(() => (rest instanceof Error ? rest : [...rest, ...rows]));
    queue.takeAll();
  });
  let batch: Batch = [];
  for (const row of rows) {
    if (batch.push(row) < BATCH_ROWS) continue;
    await queue.put(batch);
    if (queue.isClosed) return [];
    batch = [];
  }
  if (rest instanceof Error) throw rest;
  return [...batch, ...rest];
}

export const betterSqliteReader: BatchReader = {
  method: 'prepare',
  read(args, reading) {
    const statement = reading.original(...args) as Statement;
    return {
      reader: true,
      safeIntegers: (isOn: unknown) => statement.safeIntegers(isOn),
      all: (values: unknown) => readIterator(statement.iterate(values), reading),
    };
  },
};
