// The one file that touches Knex's private fields. The suite runs on both ends of the peer range to guard it.
import type { Knex } from 'knex';

export type Builder = Knex.QueryBuilder;
export type Client = Knex.Client;
export type Query = Builder | Knex.Raw;

/** One clause as Knex stores it. `grouping` is the part of the query, and `type` names its compiler method. */
export type Statement = Record<string, unknown>;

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
const open = (builder: object) => builder as Private;

export function isBuilder(value: unknown): value is Builder {
  return Object(value) === value && Array.isArray(open(value as object)._statements);
}

export function isRaw(value: unknown): value is Knex.Raw {
  return Object(value) === value && open(value as object).isRawInstance === true;
}

/** The live clauses of a builder. */
export function clausesOf(builder: Builder): Clauses {
  return { single: open(builder)._single, statements: open(builder)._statements };
}

export const selects = ({ method }: BuilderState) => ['select', 'first', 'pluck'].includes(method);

export function stateOf(query: Builder | Knex.Raw): BuilderState {
  const own = open(query);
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

function applyState(own: Private, state: BuilderState): void {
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
  const own = open(builder);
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
    if (isBuilder(group)) open(group)._statements = [...statements];
    else open(group).clauses = [...statements];
  };
}

/** Runs the callback of a group in ON. Only a join can make the object that it expects. */
export function runJoinCallback(client: Client, callback: Knex.JoinCallback): Statement[] {
  return open(client.queryBuilder().join('t', callback))._statements[0]!.clauses as Statement[];
}

/** A join or a window function is an instance of a class; the compiler needs only its data. */
export function plainStatement(statement: Statement): Statement {
  const plain: Statement = statement.grouping
    ? { ...statement, grouping: statement.grouping }
    : { ...statement };
  delete plain.and;
  return plain;
}

export interface RawContent {
  readonly state: BuilderState;
  readonly sql: string;
  readonly bindings: unknown;
  readonly before: string | undefined;
  readonly after: string | undefined;
  /** Set for `knex.ref()`. */
  readonly ref: { readonly name: string; readonly schema?: string; readonly alias?: string } | undefined;
}

export function contentOf(raw: Knex.Raw): RawContent {
  const { sql, bindings, _wrappedBefore, _wrappedAfter, ref, _schema, _alias } = open(raw);
  return {
    state: stateOf(raw),
    sql: sql as string,
    bindings,
    before: _wrappedBefore as string | undefined,
    after: _wrappedAfter as string | undefined,
    ref: ref
      ? {
          name: ref as string,
          schema: (_schema ?? undefined) as string,
          alias: (_alias ?? undefined) as string,
        }
      : undefined,
  };
}

/** Compiling writes to a `Raw`, so every ground query gets its own. */
export function assembleRaw(content: RawContent, bindings: unknown, otherSql?: string): Knex.Raw {
  const { state, sql, before, after, ref } = otherSql
    ? { ...content, sql: otherSql, before: undefined, after: undefined }
    : content;
  const raw = open(ref ? state.client.ref(ref.name, ref.name) : state.client.raw(sql));
  Object.assign(raw, { bindings, _wrappedBefore: before, _wrappedAfter: after });
  if (ref) Object.assign(raw, { _schema: ref.schema, _alias: ref.alias });
  applyState(raw, state);
  return raw as unknown as Knex.Raw;
}

interface KnexFormatter {
  bindings: unknown[];
  builder: unknown;
  columnize(target: unknown): string;
}

/** Prints identifiers and arguments as Knex does within a `Raw`, and collects their bindings. */
export class Formatter {
  readonly bindings: unknown[] = [];
  private made: KnexFormatter | undefined = undefined;

  constructor(
    readonly client: Client,
    private readonly context: unknown,
  ) {}

  private get own(): KnexFormatter {
    if (this.made) return this.made;
    const builder = { _queryContext: this.context, queryContext: () => this.context };
    this.made = this.client.formatter(builder as unknown as Builder) as KnexFormatter;
    this.made.bindings = this.bindings;
    return this.made;
  }

  identifier(target: unknown): string {
    return this.own.columnize(target);
  }

  argument(value: unknown): string {
    const client = this.client as unknown as { parameter(...args: unknown[]): string };
    return client.parameter(value, this.own.builder, this.own);
  }

  /** The conditions that a callback adds, or nothing. */
  conditions(callback: Knex.QueryCallback): string {
    const builder = this.client.queryBuilder();
    open(builder)._queryContext = this.context;
    callback.call(builder, builder);
    const { sql, bindings } = (builder.toSQL as (method: string) => Knex.Sql)('where');
    this.bindings.push(...bindings);
    return sql.slice('where '.length);
  }
}

/** The same connections and events, with some of the client's steps replaced. The client itself is not changed. */
export function deriveClient(client: Client, steps: Record<string, (...args: never[]) => unknown>): Client {
  return Object.assign(Object.create(client) as Client, steps);
}

type Send = (connection: object, query: CompiledQuery) => unknown;

/** The client, with another object in the place of each connection at the moment when a query is sent. */
export function withConnections(
  client: Client,
  standInFor: (connection: object, query: CompiledQuery) => object,
): Client {
  const own = open(client);
  const sendBy =
    (send: Send): Send =>
    (connection, query) =>
      send.call(client, standInFor(connection, query), query);
  if (!isTransacting(client)) {
    const _query: Send = (connection, query) => (own._query as Send)(standInFor(connection, query), query);
    return deriveClient(client, { _query });
  }
  // A transaction's `query` is tied to its own client, and reaches `_query` before it returns.
  const query: Send = (connection, compiled) => {
    const send = own._query as Send;
    own._query = sendBy(send);
    try {
      return (own.query as Send)(connection, compiled);
    } finally {
      own._query = send;
    }
  };
  return deriveClient(client, { query });
}

/** A name quoted without the application's `wrapIdentifier`. */
export function quoteAsIs(client: Client, name: string): string {
  return (client as unknown as { wrapIdentifierImpl(name: string): string }).wrapIdentifierImpl(name);
}

/** Hands a query to another client of the same dialect, as `transacting` does. */
export function moveTo<Moved extends Query>(client: Client, query: Moved): Moved {
  open(query).client = client;
  return query;
}

/** Compiles a query by another client than its own. */
export function compileWith(client: Client, query: Builder | Knex.Raw): Knex.Sql {
  return isBuilder(query) ? (client.queryCompiler(query) as Builder).toSQL() : moveTo(client, query).toSQL();
}

/** Gives an object the fields that Knex's runner reads from a builder. */
export function runnerFields(standIn: object, state?: BuilderState): void {
  const own = open(standIn);
  own._debug = state?.extras._debug;
  own._connection = state?.extras._connection;
  own._events = undefined;
}

export const isTransacting = (client: Client) => open(client).transacting === true;

export const hasOwnConnection = ({ extras }: BuilderState) => extras._connection !== undefined;

export function isOnOneConnection(client: Client, state: BuilderState): boolean {
  return hasOwnConnection(state) || (client.pool as { max?: number } | undefined)?.max === 1;
}

export function runOn<Result>(client: Client, builder: object): Promise<Result> {
  return (client.runner(builder as Builder) as { run(): Promise<Result> }).run();
}

let queryCount = 0;
const PROCESS_TAG = `${Math.random().toString(36).slice(2)}-`;

/** A compiled query as Knex's runner takes it, and leaves the driver's `response` in it. */
export interface CompiledQuery extends Statement {
  sql: string;
  bindings: unknown[];
  options: Statement;
}

// On a prototype, as Knex copies a query's own properties for its listeners.
class Recompiled {
  #client: Client;

  constructor(client: Client) {
    this.#client = client;
  }

  toNative(this: Recompiled & CompiledQuery) {
    return {
      sql: this.#client.positionBindings(this.sql),
      bindings: this.#client.prepBindings(this.bindings) as unknown,
    };
  }
}

/** A compiled SELECT with other bindings. Running one writes to it, and listeners tell queries apart by their id. */
export function recompiled(client: Client, compiled: Knex.Sql, bindings: unknown[]): CompiledQuery {
  const { method, options, timeout, cancelOnTimeout, sql, pluck } = compiled as unknown as Statement;
  const query = new Recompiled(client) as unknown as CompiledQuery;
  query.method = method;
  query.options = { ...(options as object) };
  query.timeout = timeout;
  query.cancelOnTimeout = cancelOnTimeout;
  query.bindings = bindings;
  query.__knexQueryUid = PROCESS_TAG + ++queryCount;
  query.sql = sql as string;
  if (pluck !== undefined) query.pluck = pluck;
  return query;
}
