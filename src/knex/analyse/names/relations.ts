// The subquery of a `many` or a `one`, and what its fields are from outside.
import type { RelatedRows, SiteContext } from '../../../contract/site-context.js';
import type { Column, FieldOptions } from '../../../placeholders/field-spec.js';
import type { RelationSpec } from '../../../placeholders/relation-spec.js';
import { resultTypeOfAny } from '../../../sql/expressions.js';
import { boundPart, columnsIn, unqualified, type QualifiedName } from '../../../sql/names.js';
import { splitSortTerm } from '../../../sql/sort-term.js';
import { splitAtCommas } from '../../../sql/tokens.js';
import { openAggregate } from '../../dialects/parts/grammar.js';
import { selects } from '../../internals/builder.js';
import { outlineOfQuery } from '../../model/outline.js';
import { Scope } from '../../model/scope.js';
import { objectOf, withoutAlias, type QuerySnapshot } from '../../snapshot/snapshot.js';
import { snapshot } from '../../snapshot/take.js';
import { tokensOf } from '../../snapshot/tokens.js';
import { firstMarker, statementsIn } from '../../snapshot/walk.js';
import type { SqlColumn, Subquery } from '../../tree/nodes.js';
import { argument, is } from '../../tree/pieces.js';
import { inClause, type Context } from '../context.js';
import { resolvePart, resolveTokens, type Resolved } from './columns.js';
import { checkCorrelation } from './correlation.js';
import { atPath, computedColumn, COUNT, listOf } from './json.js';

/** A `one` that is sorted or limited means its first row. */
function withFirstRowOnly(query: QuerySnapshot): QuerySnapshot {
  const { limit, offset } = query.single.props;
  const isOrdered = statementsIn(query.statements, 'order').length > 0 || (limit ?? offset) !== undefined;
  if (!isOrdered || limit === 0 || is(limit, 'marker')) return query;
  return { ...query, single: objectOf({ skipBinding: objectOf({}), ...query.single.props, limit: 1 }) };
}

/** The subquery loses its select list, and a sort of `many` has nothing to act on. */
function checkSorts(relation: RelationSpec, { statements }: QuerySnapshot, context: Context): void {
  const { scope, dialect, naming } = context;
  const isAlias = (name: QualifiedName) => {
    const output = scope.output(unqualified(name));
    return output !== undefined && !naming.same(output.name, output.column?.at(-1));
  };
  for (const sort of statementsIn(statements, 'order')) {
    const marker = firstMarker(sort);
    if (relation.kind === 'many' && marker)
      throw marker.error('sorts the rows of a many(), whose order has no effect');
    if (relation.kind === 'many' || is(sort.props.value, 'marker')) continue;
    const terms = splitAtCommas(tokensOf(sort.props.value, dialect)).map(
      (term) => splitSortTerm(term).expression,
    );
    if (
      terms.some((term) => (term.length === 1 && term[0]?.kind === 'number') || columnsIn(term).some(isAlias))
    )
      throw relation.error("sorts by an alias or a position. Sort by the table's own column or expression");
  }
}

function analyseSubquery(relation: RelationSpec, outer: Context): [Subquery, Context] {
  const written = snapshot(relation.query, outer.client);
  if (!is(written, 'query') || !selects(written.state))
    throw relation.error('needs a query builder that selects');
  const query = relation.kind === 'one' ? withFirstRowOnly(written) : written;
  const context: Context = {
    ...outer,
    scope: new Scope(outlineOfQuery(query, outer), outer.scope, outer),
    clause: 'where',
    conditional: true,
  };
  const { isUnion, isGrouped, outline } = context.scope;
  const { limit, offset } = query.single.props;
  const isLimited = limit !== undefined || offset !== undefined;
  const isSummary = isGrouped || outline.distinct || outline.hasHaving;
  if (isUnion || isSummary || (isLimited && relation.kind === 'many')) {
    throw relation.error(
      'has a subquery that groups, unites, limits or is DISTINCT. Select from that as a table, and correlate outside it',
    );
  }
  if (!outline.tables[0]?.alias) throw relation.error('needs a subquery from a table that has a name');
  checkCorrelation(relation, query, context.scope, outer);
  checkSorts(relation, query, context);
  const dropped = isLimited ? ['columns'] : ['columns', 'order'];
  const statements = query.statements.filter(
    (statement) => statement.kind !== 'object' || !dropped.includes(statement.props.grouping as string),
  );
  const state = { ...query.state, method: 'select' };
  const bare = { ...withoutAlias(query), isCallback: false, state, statements };
  const analysed = { ...outer, conditional: true }.analyse(bare);
  return [{ query: analysed, isMany: relation.kind === 'many', isLimited, scope: context.scope }, context];
}

/** A bare name is a column of the subquery's own table, or what it selects by that name: never the outer query's. */
function resolveInChild(column: Column, context: Context): Resolved {
  const inner = inClause('column', context);
  if (typeof column !== 'string' || column.includes('.'))
    return resolvePart(snapshot(column, context.client), inner);
  const { scope, naming } = context;
  const output = scope.output(boundPart(column));
  const bare = unqualified(output?.column);
  if (output?.tokens && !bare) return resolveTokens(output.tokens, inner);
  const name = bare && !naming.same(bare, output?.name) ? bare.text : column;
  return resolvePart(`${scope.outline.tables[0]?.alias?.text}.${name}`, inner);
}

function scalarOf(subquery: Subquery, { column, numeric }: Resolved): Resolved {
  const { pieces, yields, volatility, hasQuotient } = column;
  return computedColumn([argument({ kind: 'scalar', subquery, pieces })], {
    numeric,
    yields,
    volatility,
    hasQuotient,
  });
}

/** A column of a `one`'s row, or rows that are reached from it, as the outer query has them. */
function throughOne(subquery: Subquery, resolved: Resolved, { isNegated }: Context): Resolved {
  const { rows, through } = resolved.column;
  const { column, numeric } = scalarOf(subquery, resolved);
  if (rows)
    return { column: { ...column, rows: { ...rows, subqueries: [subquery, ...rows.subqueries] } }, numeric };
  // EXISTS is never unknown, which shows only under a NOT that Knex prints.
  if (isNegated) return { column, numeric };
  const subqueries = [subquery, ...(through?.subqueries ?? [])];
  return {
    column: { ...column, through: { subqueries, inner: through?.inner ?? resolved.column } },
    numeric,
  };
}

/** `lift` turns a column of the enclosing relation's row into one of the query's own. */
export function relate(
  relation: RelationSpec,
  outer: Context,
  site: SiteContext<SqlColumn>,
  lift = (resolved: Resolved) => resolved,
): RelatedRows<SqlColumn> {
  const [subquery, child] = analyseSubquery(relation, outer);
  const liftField =
    relation.kind === 'one'
      ? (resolved: Resolved) => lift(throughOne(subquery, resolved, outer))
      : (resolved: Resolved) => resolved;
  const resolve = (column: Column, options?: FieldOptions) =>
    atPath(resolveInChild(column, child), options, child);
  const rows = computedColumn([]);
  return {
    rows: lift({ ...rows, column: { ...rows.column, rows: { subqueries: [subquery] } } }),
    count: lift(scalarOf(subquery, computedColumn(['count(*)'], COUNT))),
    aggregate(aggregate, column, options) {
      const own = resolve(column, options).column;
      const origin =
        aggregate === 'min' || aggregate === 'max' ? { yields: resultTypeOfAny([own.yields]) } : COUNT;
      const pieces = [openAggregate(aggregate, outer.dialect.grammar), ...own.pieces, ')'];
      const hasQuotient = aggregate === 'avg' || own.hasQuotient;
      return lift(
        scalarOf(subquery, computedColumn(pieces, { ...origin, volatility: own.volatility, hasQuotient })),
      );
    },
    context: {
      ...site,
      resolve: (column, options) => liftField(resolve(column, options)),
      relate: (inner) => relate(inner, child, site, liftField),
      list(column, options) {
        const items = listOf(resolveInChild(column, child), options, child);
        return { ...items, rows: liftField(items.rows), count: liftField(items.count) };
      },
    },
  };
}
