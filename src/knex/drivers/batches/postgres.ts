import { GrinderError } from '../../../errors.js';
import { BATCH_ROWS, type Batch } from './batch-queue.js';
import { answerWith, callAsync, type BatchReader, type Reading } from './reader.js';

interface Config {
  readonly text: string;
  readonly values: unknown;
}

let cursors = 0;

/** Whether the connection is in a transaction, as the server said with its last answer. */
interface Session {
  isInTransaction: boolean;
  /** Set once a transaction has ended. Its cursor is gone, and its connection may be in other hands. */
  hasLeftTransaction: boolean;
}

async function fetchBatches(config: Config, cursor: string, session: Session, { original, queue }: Reading) {
  const send = (text: string, values: unknown) =>
    callAsync<{ rows: Batch }>(original, { ...config, name: undefined, text, values });
  await send(`declare ${cursor} no scroll cursor for ${config.text}`, config.values);
  for (let isFull = true; isFull && !queue.isClosed;) {
    if (session.hasLeftTransaction)
      throw new GrinderError('The transaction ended before stream() had read all its rows');
    const { rows } = await send(`fetch ${BATCH_ROWS} from ${cursor}`, []);
    isFull = rows.length === BATCH_ROWS;
    await queue.put(rows);
  }
}

/** A cursor needs a transaction. Between two fetches, the connection can take other queries. */
async function readCursor(config: Config, session: Session, reading: Reading): Promise<unknown[]> {
  const { original } = reading;
  const cursor = `grinder_cursor_${++cursors}`;
  // A client subclass may have opened a transaction that Knex does not know of, so the server is asked.
  await callAsync(original, 'select 1');
  const opensTransaction = !session.isInTransaction;
  const end = async () =>
    session.hasLeftTransaction || callAsync(original, opensTransaction ? 'commit' : `close ${cursor}`);
  try {
    // By default a cursor is planned for its first tenth.
    if (opensTransaction) await callAsync(original, 'begin; set local cursor_tuple_fraction = 1');
    await fetchBatches(config, cursor, session, reading);
  } catch (error) {
    // The first error says more.
    await end().catch(() => undefined);
    throw error;
  }
  await end();
  return [{ command: 'SELECT', rows: [] }];
}

export const postgresReader: BatchReader = {
  method: 'query',
  read(args, reading) {
    const { connection: protocol } = reading.connection as { connection: NodeJS.EventEmitter };
    const session: Session = { isInTransaction: false, hasLeftTransaction: false };
    const note = ({ status }: { status: string }) => {
      session.hasLeftTransaction ||= session.isInTransaction && status === 'I';
      session.isInTransaction = status !== 'I';
    };
    protocol.prependListener('readyForQuery', note);
    answerWith(
      args,
      readCursor(args[0] as Config, session, reading).finally(() => protocol.off('readyForQuery', note)),
    );
  },
};
