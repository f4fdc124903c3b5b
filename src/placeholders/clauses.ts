// Whole clauses that a request puts into a query, or leaves out.
import type { Knex } from 'knex';
import { TemplateError } from '../errors.js';
import { CallSite } from './call-site.js';
import { nameProblem } from './check-spec.js';
import type { Flag } from './declared.js';
import { create } from './index.js';
import { Marker, type FlagMark } from './marker.js';
import { conversionOf } from './orm-builders.js';

/** A callback as Knex's `modify()` takes it. */
type AddClauses<Args extends unknown[]> = (
  this: Knex.QueryBuilder,
  query: Knex.QueryBuilder,
  ...args: Args
) => unknown;

/** A builder with no clauses, for a callback to add its own to. */
function emptyBuilderFor(query: Knex.QueryBuilder, caller: string, site: CallSite): Knex.QueryBuilder {
  const advice =
    conversionOf(query) ?? (query.client ? undefined : 'Pass it to the .modify() of a query builder');
  if (advice) throw new TemplateError(`${caller}() at ${site.toString()} modifies a Knex query. ${advice}`);
  return query.client.queryBuilder();
}

/**
 * For `.modify()`: clauses that stay only if the request uses a placeholder among them.
 *
 *     db('posts').modify(optional((q) => q.join('users', 'users.id', 'author_id').where(placeholder('email'))))
 */
export function optional<Args extends unknown[]>(
  add: AddClauses<Args>,
): (query: Knex.QueryBuilder, ...args: Args) => void {
  const site = new CallSite(optional);
  return (query, ...args) => {
    const clauses = emptyBuilderFor(query, 'optional', site);
    add.call(clauses, clauses, ...args);
    query.where(create<Knex.Raw>('optional', { kind: 'optional', clauses }, site));
  };
}

const CHANGING_METHODS = [
  ...['', 'Select', 'Where', 'Group', 'Having', 'Order', 'Counters'].map((part) => `clear${part}`),
  ...['del', 'delete', 'truncate', 'timeout', 'transacting'],
];

/** A callback has a builder of its own, so such a call would do nothing to the query. */
function refuseChanges(builder: Knex.QueryBuilder, marker: Marker): void {
  for (const method of CHANGING_METHODS)
    Reflect.set(builder, method, () => {
      throw marker.error(`calls ${method}(), but can only add clauses`);
    });
}

function callbacksProblem(callbacks: readonly unknown[]): string | undefined {
  const given = callbacks.filter((callback) => callback !== null && callback !== undefined);
  return given.length > 0 && given.every((callback) => typeof callback === 'function')
    ? undefined
    : 'needs a callback for true, for false, or for both. Pass null in place of the other';
}

/**
 * For `.modify()`: a boolean parameter picks the clauses of one callback. An absent one is false.
 *
 *     db('posts').modify(flag('withDrafts', null, (q) => q.where('draft', false)))   // withDrafts=true: no WHERE
 */
export function flag<const Name extends string, Args extends unknown[] = []>(
  name: Name,
  whenTrue: AddClauses<Args> | null,
  whenFalse?: AddClauses<Args> | null,
): Flag<Name, Args> {
  const site = new CallSite(flag);
  const problem = nameProblem(name) ?? callbacksProblem([whenTrue, whenFalse]);
  const marker = create<Marker>(name, { kind: 'flag', when: true }, site, problem);
  const modify = (query: Knex.QueryBuilder, ...args: Args): void => {
    const markerOf = (when: boolean, add: typeof whenFalse, otherwise?: Marker<FlagMark>) => {
      const clauses = emptyBuilderFor(query, 'flag', site);
      refuseChanges(clauses, marker);
      add?.call(clauses, clauses, ...args);
      return new Marker<FlagMark>(name, { kind: 'flag', when, clauses, otherwise }, site);
    };
    const both = markerOf(true, whenTrue, whenFalse ? markerOf(false, whenFalse) : undefined);
    query.where(both as Marker & Knex.Raw);
  };
  return Object.assign(modify, { marker }) as typeof modify as Flag<Name, Args>;
}
