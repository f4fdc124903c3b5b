import { TemplateError } from '../../errors.js';
import type { RawSelect } from '../analyse/index.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Variant } from '../executor.js';
import { fillOrdering, printSorts } from '../fill/fill-order.js';
import type { Filler } from '../fill/filler.js';
import { ground } from '../fill/index.js';
import { fillPieces } from '../fill/print-column.js';
import { assemble, clausesOf } from '../internals/builder.js';
import type { Builder, Query } from '../internals/builder.js';
import { quoteAsIs } from '../internals/client.js';
import { assembleRaw } from '../internals/raw.js';
import type { RawNode } from '../nodes.js';
import { copy, derive, DERIVED, has, limited, withWholeBounds } from '../reshape.js';
import { Bound, Identifier, joinSql } from '../sql.js';
import type { Sql } from '../sql.js';
import { commonTable } from '../statements.js';

/** A ground query as pages, counts and totals build on it, whether it is a builder or raw SQL. */
export interface Source {
  /** Its own LIMIT and OFFSET, if they are numbers that a page has to keep within. */
  bounds(): { readonly limit: number; readonly offset: number };
  /** Some of its rows, with more sorts after its own. */
  page(sorts: readonly Sql[], limit: number, offset: unknown): Query;
  /** A query with its result columns, and no more than `limit` rows. */
  sample(limit: number): Query;
  /**
   * `from (query) as grinder_rows`, with nothing selected yet. `isBounded` keeps the bounds, and with them the order.
   * `names` are new names for its columns.
   */
  derived(isBounded: boolean, names?: readonly string[]): Builder;
}

export const NO_BEARING_ON_ROWS = ['lock', 'waitMode', 'as'];
export const BOUNDS = ['order', 'limit', 'offset'];

/** A derived table may not repeat a name on every database, but a CTE can rename its columns. */
function renamed(outer: Builder, body: unknown, names: readonly string[], filler: Filler): Builder {
  const { client } = filler.template.state;
  clausesOf(outer).statements.push(
    commonTable(
      DERIVED,
      names.map((name) => filler.fragment(quoteAsIs(client, name))),
      body,
    ),
  );
  return outer.from(DERIVED);
}

export function deriveAny(query: Builder, names: readonly string[] | undefined, filler: Filler): Builder {
  const outer = derive(query, []);
  return names
    ? renamed(outer, copy(query, ['with', 'as'], { method: 'select', comments: [] }), names, filler)
    : outer;
}

/** Whether the query has sorts of its own for this request. */
export function isSorted(filler: Filler): boolean {
  const { root } = filler.template;
  return root.kind === 'query' && fillOrdering(root.ordering, filler.aside()).length > 0;
}

function ofBuilder(query: Builder, filler: Filler): Source {
  const { distinct } = filler.template.layout!;
  const { dialect } = filler;
  const bounded = (builder: Builder) => (dialect.limitsByTop ? withWholeBounds(builder, dialect) : builder);
  return {
    bounds() {
      const { limit, offset = 0 } = clausesOf(query).single;
      if (typeof offset !== 'number' && offset !== null)
        throw new TemplateError('A query whose offset is an expression cannot be paged or counted');
      return { limit: typeof limit === 'number' && limit >= 0 ? limit : Infinity, offset: offset ?? 0 };
    },
    page(sorts, limit, offset) {
      // The order that an OFFSET was given for want of one makes way for real sorts.
      const standIn = dialect.limitsByTop && sorts.length > 0 && !isSorted(filler) ? ['order'] : [];
      // DISTINCT ON takes only an ORDER BY that starts with its own columns.
      const sorted =
        distinct === 'on' && !has(query, 'order') ? derive(query, ['limit', 'offset']) : copy(query, standIn);
      if (sorts.length > 0) sorted.orderByRaw(filler.fragment(joinSql(sorts, ', ')).asRaw());
      return bounded(limited(sorted, limit, offset));
    },
    sample: (limit) => bounded(limited(copy(query, [...BOUNDS, ...NO_BEARING_ON_ROWS]), limit)),
    derived(isBounded, names) {
      // The order of DISTINCT ON decides which rows there are.
      const keepsOrder = distinct === 'on' && isBounded;
      const { limit, offset } = clausesOf(query).single;
      const dropped = isBounded && (limit !== undefined || offset || keepsOrder) ? [] : BOUNDS;
      return deriveAny(copy(query, [...dropped, ...NO_BEARING_ON_ROWS]), names, filler);
    },
  };
}

function ofRaw({ body, ordering, limits, lock }: RawSelect, filler: Filler): Source {
  const { dialect, template } = filler;
  const sorted = (more: readonly Sql[], needsOne: boolean): Sql => {
    const sorts = [...(ordering ? printSorts(ordering, filler) : []), ...more];
    if (sorts.length === 0 && needsOne && dialect.needsOrder) sorts.push(dialect.noOrder);
    return [fillPieces(body, filler), sorts.length > 0 ? [' order by ', joinSql(sorts, ', ')] : ''];
  };
  const bounded = (more: readonly Sql[]): Sql => [sorted(more, true), fillPieces(limits, filler)];
  const from = (sql: Sql, names?: readonly string[]) => {
    const outer = assemble({ ...template.state, method: 'select' }, { single: {}, statements: [] });
    if (names) return renamed(outer, filler.fragment(sql), names, filler);
    return outer.from(
      filler.fragment(['(', sql, ')', dialect.aliasKeyword, new Identifier(DERIVED)]).asRaw(),
    );
  };
  const page: Source['page'] = (sorts, limit, offset) => {
    // Its own limits are text, so the page is taken from outside them. The rows come out of such a table in its order.
    if (limits.length > 0) return limited(from(bounded(sorts)), limit, offset);
    const sql = [
      sorted(sorts, true),
      dialect.limitClause(new Bound([limit]), new Bound([offset ?? 0])),
      fillPieces(lock, filler),
    ];
    return assembleRaw((template.root as RawNode).content, [filler.fragment(sql)], '?');
  };
  return {
    bounds: () => ({ limit: Infinity, offset: 0 }),
    page,
    sample: (limit) => page([], limit, undefined),
    derived: (_isBounded, names) => from(limits.length > 0 ? bounded([]) : fillPieces(body, filler), names),
  };
}

export function sourceOf(filler: Filler): Source {
  const { rawSelect } = filler.template;
  return rawSelect ? ofRaw(rawSelect, filler) : ofBuilder(ground(filler) as Builder, filler);
}

/** A variant that skips rows. The offset is bound where Knex allows, so that all pages but the first share a plan. */
export function withOffset(
  offset: number,
  dialect: Dialect,
  { name, build }: { name: string; build(filler: Filler, offset: unknown): Query },
): Variant {
  if (offset === 0 || !dialect.bindsOffset)
    return {
      name: `${name} from ${offset}`,
      keepsForm: true,
      build: (filler) => build(filler, offset || undefined),
    };
  return { name, keepsForm: true, extras: [offset], build: (filler, [bound]) => build(filler, bound) };
}
