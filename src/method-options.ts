import type { RegionOptions } from './contract/settings.js';
import { TemplateError } from './errors.js';
import { unknownNameProblem } from './placeholders/check-spec.js';
import type { Knex } from './placeholders/knex-types.js';
import { isHash } from './request/input/hash.js';

/** The options that every method which runs a query takes. */
export interface RunOptions {
  /** The transaction to run in. */
  readonly transaction?: Knex.Transaction;
}

/** The options of `stream()`. */
export interface StreamOptions extends RunOptions {
  /** Sends one query, and reads its rows as the loop asks for them. It needs no `key`, and holds a connection until the loop ends. */
  readonly singleQuery?: boolean;
}

/** The options of `using()`. */
export interface UsingOptions extends RegionOptions {
  /** Another connection of the same dialect: a tenant's, or a replica. */
  readonly knex?: Knex;
}

/** What is wrong with the option `count` of a page, if anything is. */
export function countProblem(count: unknown): string | undefined {
  const isCapped =
    isHash(count) &&
    Object.keys(count).length === 1 &&
    Number.isSafeInteger(count.max) &&
    Number(count.max) > 0;
  return typeof count === 'boolean' || isCapped
    ? undefined
    : 'needs true or false for the option count, or { max } with a positive whole number';
}

/** What is wrong with the option `key` of a template, if anything is. */
export const keyOptionProblem = (key: unknown) =>
  [key].flat().every((name) => typeof name === 'string' && name !== '')
    ? undefined
    : "needs a column's name, or a list of them, for key";

/** An option that a method would ignore, or a transaction that is none, could answer from the wrong database. */
export function checkMethodOptions(method: string, options: unknown, known: readonly string[]): void {
  if (options === undefined || options === null) return;
  const fail = (problem: string) => new TemplateError(`${method}() ${problem}`);
  if (known.length === 0) {
    // `map` and the like pass an index as well.
    if (Object(options) !== options || Object.keys(options).length === 0) return;
    throw fail(`takes no options, and was given ${Object.keys(options).slice(0, 3).join(', ')}`);
  }
  if (!isHash(options)) throw fail(`takes its options as an object: { ${known.join(', ')} }`);
  const stray = unknownNameProblem('option', Object.keys(options), known);
  if (stray) throw fail(stray);
  const { transaction = null } = options;
  if (transaction !== null && (transaction as Knex.Transaction).isTransaction !== true)
    throw fail('needs a Knex transaction for the option transaction');
  const notFlag = ['narrow', 'zeros', 'singleQuery', 'indexes'].find(
    (name) => options[name] !== undefined && typeof options[name] !== 'boolean',
  );
  if (notFlag) throw fail(`needs true or false for the option ${notFlag}`);
}
