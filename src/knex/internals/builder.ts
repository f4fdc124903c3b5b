// Only this folder touches Knex's private fields. The suite runs on both ends of the peer range to guard it.
import type { Knex } from 'knex';

export type Builder = Knex.QueryBuilder;
export type Client = Knex.Client;
export type Query = Builder | Knex.Raw;

/** Knex's names for the parts of a query that can have several statements. */
export type Grouping = 'with' | 'columns' | 'join' | 'where' | 'group' | 'having' | 'union' | 'order';

/** The members in which Knex keeps the developer's arguments. */
type Argument =
  | 'value'
  | 'column'
  | 'operator'
  | 'alias'
  | 'table'
  | 'schema'
  | 'clauses'
  | 'columnList'
  | 'direction'
  | 'nulls'
  | 'distinctOn'
  | 'params'
  | 'raw'
  | 'order'
  | 'partitions';

/** One clause as Knex stores it, with the members that are read here. `Part` is what its arguments have been made into. */
export type Statement<Part = unknown> = { [Name in Argument]?: Part } & {
  /** Absent from a condition of a join. */
  grouping?: Grouping | 'on';
  /** The name of its compiler method, and of its aggregate or window function. */
  type?: string;
  method?: string;
  bool?: 'and' | 'or';
  /** `left`, `full outer`, `raw` and so on. */
  joinType?: string;
} & {
  [Flag in 'not' | 'distinct' | 'aggregateDistinct' | 'asColumn' | 'materialized' | 'isImplied']?: boolean;
};

/** The clauses of a builder: `single` has those that occur once, such as `table` and `limit`. */
export interface Clauses {
  single: Record<string, unknown>;
  statements: Statement[];
}

type Listener = (...args: unknown[]) => void;

/** All else that a builder holds. `clone()` forgets some of it. */
export interface BuilderState {
  readonly client: Client;
  readonly method: string;
  readonly comments: readonly unknown[];
  readonly options: readonly unknown[] | undefined;
  readonly extras: Readonly<Record<string, unknown>>;
  readonly queryContext: unknown;
  readonly listeners: readonly (readonly [string | symbol, Listener])[];
}

interface Private extends NodeJS.EventEmitter {
  [extra: string]: unknown;
  client: Client;
  _method: string;
  _single: Clauses['single'];
  _statements: Statement[];
  _comments: unknown[];
  _options?: unknown[];
}

const EXTRAS = ['_debug', '_queryContext', '_connection', '_timeout', '_cancelOnTimeout'];
export const privatesOf = (builder: object) => builder as Private;

export function isBuilder(value: unknown): value is Builder {
  return Object(value) === value && Array.isArray(privatesOf(value as object)._statements);
}

export function isRaw(value: unknown): value is Knex.Raw {
  return Object(value) === value && privatesOf(value as object).isRawInstance === true;
}

/** The live clauses of a builder. */
export function clausesOf(builder: Builder): Clauses {
  return { single: privatesOf(builder)._single, statements: privatesOf(builder)._statements };
}

export const selects = ({ method }: BuilderState) => ['select', 'first', 'pluck'].includes(method);

export function stateOf(query: Builder | Knex.Raw): BuilderState {
  const own = privatesOf(query);
  return {
    client: own.client,
    method: own._method,
    comments: [...(own._comments ?? [])],
    options: own._options && [...own._options],
    extras: Object.fromEntries(EXTRAS.filter((key) => own[key] !== undefined).map((key) => [key, own[key]])),
    queryContext: own._queryContext,
    listeners: own
      .eventNames()
      .flatMap((event) => own.listeners(event).map((on) => [event, on as Listener] as const)),
  };
}

export function applyState(own: Private, state: BuilderState): void {
  if (state.options) own._options = [...state.options];
  for (const key in state.extras) own[key] = state.extras[key];
  for (const [event, listener] of state.listeners) own.on(event, listener);
}

/** Makes `builder`, which must be new, the query that `state` and `clauses` describe. It takes the clauses over. */
export function assemble(
  state: BuilderState,
  clauses: Clauses,
  builder: Builder = state.client.queryBuilder(),
): Builder {
  const own = privatesOf(builder);
  own._method = state.method;
  own._single = clauses.single;
  own._statements = clauses.statements;
  if (state.comments.length > 0) own._comments = [...state.comments];
  applyState(own, state);
  return builder;
}

/** The callback of a bracketed group of conditions. */
export function replayConditions(statements: readonly Statement[]): (group: object) => void {
  return (group) => {
    if (isBuilder(group)) privatesOf(group)._statements = [...statements];
    else privatesOf(group).clauses = [...statements];
  };
}

/** Runs the callback of a group in ON. Only a join can make the object that it expects. */
export function runJoinCallback(client: Client, callback: Knex.JoinCallback): Statement[] {
  return privatesOf(client.queryBuilder().join('t', callback))._statements[0]!.clauses as Statement[];
}

/** A join or a window function is an instance of a class; the compiler needs only its data. */
export function plainStatement(statement: Statement): Statement {
  const plain: Statement & { and?: unknown } = statement.grouping
    ? { ...statement, grouping: statement.grouping }
    : { ...statement };
  delete plain.and;
  return plain;
}
