import type { BatchQueue } from './batch-queue.js';

export type Method = (...args: unknown[]) => unknown;

/** One query whose rows go to a queue. */
export interface Reading {
  readonly connection: object;
  /** The connection's own method. */
  readonly original: Method;
  readonly queue: BatchQueue;
  /** Sets what to do just before another query is sent on the connection, as one may be in a transaction. */
  beforeOtherQuery(makeRoom: () => void): void;
}

/** How a driver reads the rows of one query in batches. */
export interface BatchReader {
  /** The method of the connection that Knex calls with the SQL. */
  readonly method: string;
  /** Stands for that call. It gives the rows to the queue, and answers Knex as if there were none. */
  read(args: unknown[], reading: Reading): unknown;
}

/** Ends a driver's call that takes a callback as its last argument. */
export function answerWith(args: unknown[], results: Promise<unknown[]>): void {
  const callback = args.at(-1) as Method;
  results.then((some) => callback(null, ...some), callback);
}

/** Calls a driver's method that takes a callback. */
export const callAsync = <Result>(method: Method, ...args: unknown[]) =>
  new Promise<Result>((resolve, reject) =>
    method(...args, (error: Error | null, result: Result) => (error ? reject(error) : resolve(result))),
  );
