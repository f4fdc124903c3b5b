import type { Pool } from '../../servable.js';
import { Spool } from './spool.js';
import { inTurn } from './turns.js';

/** A client that reads nothing for this long has gone, and its file must not stay on the disk. */
const MOST_IDLE_MS = 300_000;

/** The client went away. That is no error of the server's. */
export class ClientGone extends Error {}

/**
 * Returns a file as a stream, once its first piece is there. So an error before that can still be a status, and a later one
 * breaks the stream and goes to `onError`.
 */
export async function startDownload(
  pieces: AsyncIterable<string>,
  pool: Pool,
  signal: AbortSignal,
  onError: (error: unknown) => void,
): Promise<ReadableStream<Uint8Array>> {
  const spool = new Spool();
  const encoder = new TextEncoder();
  let hasStarted = false;
  let idleTimer: ReturnType<typeof setTimeout> | undefined;
  const stop = () => {
    clearTimeout(idleTimer);
    signal.removeEventListener('abort', stop);
    spool.close(new ClientGone('The download was not read to its end'));
  };
  const readNext = async () => {
    clearTimeout(idleTimer);
    const bytes = await spool.read();
    idleTimer = setTimeout(stop, MOST_IDLE_MS);
    // Only Node's timers keep a process alive.
    idleTimer.unref?.();
    return bytes;
  };
  const writeAll = async () => {
    if (spool.isClosed) return;
    for await (const piece of pieces) {
      await spool.write(encoder.encode(piece));
      if (spool.isClosed) return;
    }
    spool.complete();
  };

  signal.addEventListener('abort', stop);
  if (signal.aborted) stop();
  inTurn(pool, writeAll).catch((error) => {
    if (spool.isClosed) return;
    if (hasStarted) onError(error);
    spool.close(error);
  });
  const first = await readNext();
  if (spool.isClosed) await spool.read();
  hasStarted = true;
  return new ReadableStream({
    start: (controller) => first && controller.enqueue(first),
    async pull(controller) {
      const bytes = await readNext().catch((error) => {
        stop();
        throw error;
      });
      if (bytes) return controller.enqueue(bytes);
      stop();
      controller.close();
    },
    cancel: stop,
  });
}
