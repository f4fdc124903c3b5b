// The server sends all the rows, and is held back by not reading them. After the loop has ended, the rest is read and dropped.
import { BATCH_ROWS, type Batch } from './batch-queue.js';
import { answerWith, type BatchReader, type Reading } from './reader.js';

interface Connection extends NodeJS.EventEmitter {
  pause(): void;
  resume(): void;
  queryStream(options: unknown, values: unknown): AsyncIterable<Batch[number]>;
}

function readEvents(
  [options, values]: unknown[],
  { original, queue, ...reading }: Reading,
): Promise<unknown[]> {
  const connection = reading.connection as Connection;
  let batch: Batch = [];
  return new Promise((resolve, reject) => {
    const query = original(options, values) as NodeJS.EventEmitter;
    // `mysql2` reports a lost connection only there.
    connection.once('error', reject);
    query.on('error', reject);
    query.on('result', (row: Batch[number]) => {
      if (queue.isClosed || batch.push(row) < BATCH_ROWS) return;
      connection.pause();
      void queue.put(batch).then(() => connection.resume());
      batch = [];
    });
    query.on('end', () => {
      connection.off('error', reject);
      resolve([batch, []]);
    });
  });
}

async function readStream([options, values]: unknown[], { connection, queue }: Reading): Promise<unknown[]> {
  let batch: Batch = [];
  for await (const row of (connection as Connection).queryStream(options, values)) {
    if (queue.isClosed || batch.push(row) < BATCH_ROWS) continue;
    await queue.put(batch);
    batch = [];
  }
  return [batch, []];
}

const readerOf = (read: typeof readEvents): BatchReader => ({
  method: 'query',
  read(args, reading) {
    reading.beforeOtherQuery(() => reading.queue.takeAll());
    answerWith(args, read(args, reading));
  },
});

export const mysqlReader = readerOf(readEvents);
export const mariadbReader = readerOf(readStream);
