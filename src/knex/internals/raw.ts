import type { Knex } from 'knex';
import { applyState, privatesOf, stateOf, type Builder, type BuilderState, type Client } from './builder.js';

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
  const { sql, bindings, _wrappedBefore, _wrappedAfter, ref, _schema, _alias } = privatesOf(raw);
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

/** Compiling writes to a `Raw`, so every filled query gets its own. */
export function assembleRaw(content: RawContent, bindings: unknown, otherSql?: string): Knex.Raw {
  const { state, sql, before, after, ref } = otherSql
    ? { ...content, sql: otherSql, before: undefined, after: undefined }
    : content;
  const raw = privatesOf(ref ? state.client.ref(ref.name, ref.name) : state.client.raw(sql));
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
    privatesOf(builder)._queryContext = this.context;
    callback.call(builder, builder);
    const { sql, bindings } = (builder.toSQL as (method: string) => Knex.Sql)('where');
    this.bindings.push(...bindings);
    return sql.slice('where '.length);
  }
}
