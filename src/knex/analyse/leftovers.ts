import type { ClauseName } from '../../contract/clause-name.js';
import type { LeftoverPlaces } from '../../contract/lookup/leftovers.js';
import { conditionAtSite } from '../tree/node-tools.js';
import { inClause, type Context } from './context.js';
import { resolvePart, type Resolved } from './names/columns.js';
import { isAggregated, outputNamed, siteContextOf } from './names/site-context.js';

/** Aliases are analysed now, as their expressions may hold placeholders; other names as requests bring them. */
function resolverFor(context: Context): (name: string) => Resolved {
  const names = context.scope.outputs.flatMap(({ name }) => name?.text ?? []);
  const known = new Map(names.map((name) => [name, resolvePart(name, { ...context, writes: false })]));
  return (name) =>
    known.get(name) ?? known.get(outputNamed(name, context)?.name?.text ?? '') ?? resolvePart(name, context);
}

/** The sites at which `unknown: 'apply'` puts what no placeholder takes. */
export function declareLeftovers(context: Context) {
  const { declarations, scope } = context;
  const site = (role: 'fields' | 'sort', clause: ClauseName) =>
    declarations.site(role, undefined, { ...siteContextOf(inClause(clause, context)), required: false }, []);
  const where = site('fields', 'where');
  const having = site('fields', 'having');
  const sortSite = site('sort', 'order');
  context.conditionLists.push({ scope, clause: 'where', node: conditionAtSite(where.index) });
  context.conditionLists.push({ scope, clause: 'having', node: conditionAtSite(having.index) });
  const inWhere = resolverFor(inClause(scope.isUnion ? 'result' : 'where', context));
  const inHaving = resolverFor(inClause('having', context));
  const inOrder = resolverFor(inClause('order', context));
  const places: LeftoverPlaces = {
    sortSite,
    locate: (name) =>
      !scope.isUnion && isAggregated(name, context)
        ? { site: having, resolved: inHaving(name) }
        : { site: where, resolved: inWhere(name) },
  };
  const resolve = (name: string) => inOrder(name).column;
  const outermost = { site: sortSite.index, where: where.index, resolve };
  return { places, outermost, sites: { where: where.index, having: having.index } };
}
