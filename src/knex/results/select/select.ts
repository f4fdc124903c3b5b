import { joinSql, type Sql } from '../../building/sql.js';
import { commonTable } from '../../building/statements.js';
import { Filler } from '../../fill/filler.js';
import { DERIVED, limited, withWholeBounds } from '../../fill/reshape.js';
import { clausesOf, type Builder, type Query } from '../../internals/builder.js';
import { quoteAsIs } from '../../internals/client.js';

// The changes that pages, counts and totals make to a request's query. A builder and raw SQL take the same ones.

/** Some of the rows. The offset may be a slot of the cache. */
export interface RowRange {
  readonly limit: number;
  readonly offset?: unknown;
}

export interface Changes {
  /** More columns, each with its alias. */
  readonly columns?: readonly Sql[];
  /** The clauses to remove. If GROUP BY goes and HAVING stays, the conditions of HAVING move to WHERE. */
  readonly drops?: 'columns' | 'columns and groups' | 'all but tables';
  /** Whether its own ORDER BY stays, and whether its own LIMIT and OFFSET do. */
  readonly keepsOrder?: boolean;
  readonly keepsLimit?: boolean;
  /** In place of FETCH … WITH TIES: the number of rows that it keeps. */
  readonly fetches?: number | undefined;
  /** Whether FOR UPDATE stays. */
  readonly keepsLock?: boolean;
  /** More sorts, after its own. */
  readonly sorts?: readonly Sql[];
  readonly range?: RowRange;
}

/** The clauses between FROM and ORDER BY that some changes take away. */
export function droppedClauses({ drops }: Changes): string[] {
  if (drops === 'all but tables') return ['where', 'group', 'having', 'window'];
  return drops === 'columns and groups' ? ['group', 'window'] : [];
}

/** How to make a derived table of a query. */
export interface Nesting {
  /** New names for its columns. */
  readonly names?: readonly string[] | undefined;
  /** Has the database plan it as if it ran alone, so that a LIMIT through ties keeps the same rows. */
  readonly isMaterialized?: boolean;
}

/** One request's query, with its placeholders filled. */
export interface Select {
  /** Whether it has a LIMIT or an OFFSET of its own. */
  readonly isLimited: boolean;
  /** Whether it has FOR UPDATE or the like. */
  readonly isLocking: boolean;
  /** The query with some changes. */
  change(changes: Changes): Query;
  /** `from (changed query) as grinder_rows`, with nothing selected yet. */
  nest(changes: Changes, nesting?: Nesting): Builder;
}

/** `expression as name`. The application's `wrapIdentifier` does not change the library's own names. */
export const aliased = (expression: Sql, name: string, filler: Filler): Sql => [
  expression,
  filler.dialect.grammar.aliasKeyword,
  quoted(name, filler),
];

export const quoted = (name: string, { template }: Filler) => quoteAsIs(template.state.client, name);

export function addColumns(builder: Builder, columns: readonly Sql[], filler: Filler): Builder {
  return columns.length > 0 ? builder.select(filler.fragment(joinSql(columns, ', ')).asRaw()) : builder;
}

export function addSorts(builder: Builder, sorts: readonly Sql[], filler: Filler): Builder {
  return sorts.length > 0 ? builder.orderByRaw(filler.fragment(joinSql(sorts, ', ')).asRaw()) : builder;
}

export function inRange(builder: Builder, range: RowRange | undefined, { dialect }: Filler): Builder {
  if (!range) return builder;
  const some = limited(builder, range.limit, range.offset);
  return dialect.knex.limitsByTop ? withWholeBounds(some, dialect) : some;
}

/** Has `outer` select from `body` as a CTE. Unlike a derived table, a CTE can rename its columns on every database. */
export function fromCommonTable(
  outer: Builder,
  body: unknown,
  { names, isMaterialized }: Nesting,
  filler: Filler,
): Builder {
  const columns = names?.map((name) => filler.fragment(quoted(name, filler)));
  clausesOf(outer).statements.push(commonTable(DERIVED, columns, body, isMaterialized || undefined));
  return outer.from(DERIVED);
}
