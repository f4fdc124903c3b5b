import type { Pool } from '../../servable.js';

interface Queue {
  running: number;
  readonly waiting: (() => void)[];
}

const queues = new WeakMap<Pool['id'], Queue>();

/** Exports take at most half of a pool's connections, and the others wait for their turn. So pages are still served. */
export async function inTurn<Result>({ id, size }: Pool, run: () => Promise<Result>): Promise<Result> {
  const queue = queues.get(id) ?? { running: 0, waiting: [] };
  queues.set(id, queue);
  if (queue.running < Math.max(1, size >> 1)) queue.running++;
  else await new Promise<void>((resolve) => queue.waiting.push(resolve));
  try {
    return await run();
  } finally {
    // The next one takes this turn over.
    const next = queue.waiting.shift();
    if (next) next();
    else queue.running--;
  }
}
