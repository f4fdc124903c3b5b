import attempt from 'lodash/attempt.js';
import { withoutNumbers } from '../../dialects/parts/paging.js';
import { BATCH_ROWS, type Batch } from './batch-queue.js';
import { answerWith, callAsync, type BatchReader, type Reading } from './reader.js';

let tables = 0;

/** The copy renames a second `id` to `id:1`. This undoes that, so that a row has the last `id`, as in `run()`. */
function withOwnNames(batch: Batch): Batch {
  const keys = Object.keys(batch[0] ?? {});
  const names = withoutNumbers(keys);
  if (names.every((name, i) => name === keys[i])) return batch;
  return batch.map((row) => Object.fromEntries(keys.map((key, i) => [names[i] ?? key, row[key]])));
}

/** The driver is slow row by row, so the rows are copied to a temporary table, and that is read in batches. */
async function readCopy([sql, values]: unknown[], { original, queue }: Reading): Promise<unknown[]> {
  const table = `temp.grinder_stream_${++tables}`;
  const all = (text: unknown, bound: unknown = []) => callAsync<Batch>(original, text, bound);
  const isCopied = await all(`create table ${table} as ${String(sql)}`, values).then(
    () => true,
    (error: { code?: string }) => (error.code === 'SQLITE_READONLY' ? false : Promise.reject(error as Error)),
  );
  if (!isCopied) return [await all(sql, values)];
  try {
    for (let read = 0, isFull = true; isFull && !queue.isClosed; read += BATCH_ROWS) {
      const batch = await all(
        `select * from ${table} where _rowid_ > ? order by _rowid_ limit ${BATCH_ROWS}`,
        [read],
      );
      isFull = batch.length === BATCH_ROWS;
      await queue.put(withOwnNames(batch));
    }
  } finally {
    await all(`drop table if exists ${table}`);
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
