/** What Knex's `asyncStackTraces` does for a builder: a failure gets the stack from which `method` was called. */
export function withCallersStack<Result>(
  method: (...args: never[]) => unknown,
  running: Promise<Result>,
): Promise<Result> {
  const caller: { stack?: string } = {};
  Error.captureStackTrace(caller, method);
  return running.catch((error: Error & { originalStack?: string | undefined }) => {
    error.originalStack ??= error.stack;
    error.stack = [String(error.stack).split('\n')[0], ...String(caller.stack).split('\n').slice(1)].join(
      '\n',
    );
    throw error;
  });
}
