/** Where a placeholder was written. The stack is formatted only if somebody asks. */
export class CallSite {
  private readonly trace: { stack?: string } = {};

  constructor(callee: (...args: never[]) => unknown) {
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 1;
    Error.captureStackTrace(this.trace, callee);
    Error.stackTraceLimit = stackTraceLimit;
  }

  /** `reports.ts:12`. The folder is left out, as this text may reach a client. */
  toString(): string {
    const [, file, line] = /([^/\\(\s?*]+)(?:\?[^:\s]*)?:(\d+):\d+\)?$/.exec(String(this.trace.stack)) ?? [];
    return file ? `${file}:${line}` : 'an unknown place';
  }
}
