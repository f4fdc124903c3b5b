// Each printer has a table with an entry for each operator, so that a new operator does not compile until all have one.
import { GrinderError } from '../errors.js';
import type { Inequality, Operator } from './condition.js';

/** The entry for what a target or a database cannot express. */
export class NotSupported {
  /** `what` ends the sentence "It needs …". */
  constructor(readonly what: string) {}
}

export type OperatorTable<Entry, Key extends Operator = Operator> = Readonly<
  Record<Key, Entry | NotSupported>
>;

/** The same entry for each inequality. */
export const forInequalities = <Entry>(entry: Entry): Record<Inequality, Entry> => ({
  gt: entry,
  gte: entry,
  lt: entry,
  lte: entry,
});

/** The same entry for each operator that LIKE can express. They are spelt out, so that a new one is not among them. */
export const forPatterns = <Entry>(entry: Entry) => ({
  contains: entry,
  starts: entry,
  ends: entry,
  pattern: entry,
  whole: entry,
});

/** Why a template cannot use these operators, if the table does not support one of them. */
export function objectionTo(
  operators: readonly Operator[],
  table: Partial<OperatorTable<unknown>>,
  engine: string,
): string | undefined {
  const lacking = operators.map((operator) => table[operator]).find((entry) => entry instanceof NotSupported);
  return lacking && `needs ${lacking.what}, which ${engine} cannot express`;
}

/** An entry that a template has been allowed to use. */
export function supported<Entry>(entry: Entry | NotSupported): Entry {
  if (entry instanceof NotSupported) throw new GrinderError(`A query cannot express ${entry.what}`);
  return entry;
}
