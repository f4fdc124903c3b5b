// Knex turns the amount of `increment()` into a number at once. A `value()` gives it one that no program means,
// and is found again by that number when the query is analysed.
import { TemplateError } from '../errors.js';

const UNIT = 2 ** -1000;
const MOST_KEPT = 10_000;

const waiting = new Map<number, object>();
let count = 0;

/** Whether `callee` is running because `increment` or `decrement` is converting its argument. */
export function isCalledForAmount(callee: (...args: never[]) => unknown): boolean {
  const trace: { stack?: string } = {};
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 2;
  Error.captureStackTrace(trace, callee);
  Error.stackTraceLimit = stackTraceLimit;
  return /[. ](_counter|decrement)\b/.test(String(trace.stack));
}

export function amountFor(placeholder: object): number {
  waiting.delete(++count - MOST_KEPT);
  waiting.set(count, placeholder);
  return count * UNIT;
}

/** The placeholder that an amount stands for, whichever its sign. */
export function placeholderOfAmount(amount: number): object | undefined {
  const index = Math.abs(amount) / UNIT;
  if (!Number.isInteger(index) || index < 1 || index > count) return undefined;
  const placeholder = waiting.get(index);
  if (!placeholder)
    throw new TemplateError('A value() in increment() was lost. Make its template right after the query');
  return placeholder;
}
