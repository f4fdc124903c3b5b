import type { Knex } from 'knex';
import { Contract } from '../../contract/contract.js';
import { Declarations } from '../../contract/declarations.js';
import type { LeftoverPlaces } from '../../contract/leftovers.js';
import type { Settings } from '../../contract/settings.js';
import { TemplateError } from '../../errors.js';
import { Marker } from '../../placeholders/marker.js';
import type { Dialect } from '../dialects/dialect.js';
import { dialectOf } from '../dialects/index.js';
import { isBuilder, isRaw, stateOf } from '../internals.js';
import type { Builder, BuilderState } from '../internals.js';
import { is } from '../node-tools.js';
import type { BoundQuery, Node, QueryNode, RawNode } from '../nodes.js';
import { snapshot } from '../snapshot/take.js';
import { statementsIn } from '../snapshot/walk.js';
import { analyse } from './any-part.js';
import { analyseQuery, enter } from './clauses/query.js';
import type { Context } from './context.js';
import { isAggregated, resolveNode, siteContextOf } from './names/columns.js';
import type { Resolved } from './names/columns.js';
import { isAggregate } from './names/outputs.js';
import { piecesOf, sketchOf } from './names/raw-text.js';
import type { Scope } from './names/scope.js';

/** What paging has to know of the outermost query. */
export interface ResultLayout {
  readonly isUnion: boolean;
  /** Whether each result comes from one row, so that a condition in WHERE changes nothing else. */
  readonly isRowByRow: boolean;
  readonly isDistinctOn: boolean;
  readonly mayRepeatNames: boolean;
  /** The number of result columns, if that can be seen. */
  readonly width: number | undefined;
  /** The name of the query's only table. */
  readonly soleSource: string | undefined;
}

/** A query as a template keeps it. */
export interface AnalysedTemplate {
  readonly root: BoundQuery | RawNode;
  readonly state: BuilderState;
  readonly dialect: Dialect;
  readonly contract: Contract;
  readonly layout: ResultLayout | undefined;
  /** The sites of `unknown: 'apply'`. */
  readonly leftovers: { readonly where: number; readonly having: number } | undefined;
}

function layoutOf({ query, outputs, sources, isUnion, isGrouped }: Scope): ResultLayout {
  const columns = statementsIn(query.statements, 'columns').map(({ props }) => props);
  const first = is(columns[0]?.value, 'list') ? columns[0].value.items[0] : undefined;
  const opening = is(first, 'raw') ? sketchOf(piecesOf(first)) : '';
  const isDistinctOn = columns.some(({ distinctOn }) => distinctOn) || /^distinct\s+on\b/i.test(opening);
  const isDistinct = isDistinctOn || columns.some(({ distinct }) => distinct) || /^distinct\b/i.test(opening);
  const summarises = isGrouped || statementsIn(query.statements, 'having').length > 0;
  const hasStar = outputs.some(({ column }) => column?.endsWith('*'));
  const names = new Set(outputs.map(({ name }) => name?.toLowerCase()));
  const isOneStar =
    outputs.length === 1 && (outputs[0]!.column !== '*' || (sources.length === 1 && !!sources[0]!.table));
  return {
    isUnion,
    isRowByRow:
      !summarises && !isDistinct && !outputs.some((output) => output.isWindow || isAggregate(output.pieces)),
    isDistinctOn,
    mayRepeatNames: hasStar ? !isOneStar : names.size < outputs.length || names.has(undefined),
    width:
      hasStar || outputs.some(({ conditional, name }) => conditional || !name) ? undefined : outputs.length,
    soleSource: sources.length === 1 ? sources[0]!.name : undefined,
  };
}

/** Aliases are bound now, as their expressions may hold placeholders; other names as requests bring them. */
function resolverFor(context: Context): (name: string) => Resolved {
  const names = context.scope!.outputs.flatMap(({ name }) => name ?? []);
  const known = new Map(names.map((name) => [name, resolveNode(name, { ...context, writes: false })]));
  return (name) => known.get(name) ?? resolveNode(name, context);
}

function declareLeftovers(context: Context) {
  const { declarations, scope } = context;
  const site = (role: 'fields' | 'sort', clause: string) =>
    declarations.site(role, undefined, siteContextOf({ ...context, clause }), false, []);
  const [where, having, sortSite] = [
    site('fields', 'where'),
    site('fields', 'having'),
    site('sort', 'order'),
  ];
  const inWhere = resolverFor({ ...context, clause: scope!.isUnion ? 'result' : 'where' });
  const inHaving = resolverFor({ ...context, clause: 'having' });
  const inOrder = resolverFor({ ...context, clause: 'order' });
  const places: LeftoverPlaces = {
    sortSite,
    locate: (name) =>
      !scope!.isUnion && isAggregated(name, context)
        ? { site: having, resolved: inHaving(name) }
        : { site: where, resolved: inWhere(name) },
  };
  const sorts = { site: sortSite.index, resolve: (name: string) => inOrder(name).column };
  return { places, sorts, sites: { where: where.index, having: having.index } };
}

function analyseBuilder(query: QueryNode, outer: Context, key: readonly string[]) {
  const context = enter(query, outer);
  const { declarations } = context;
  const leftovers = declarations.settings.unknown === 'apply' ? declareLeftovers(context) : undefined;
  const keyColumns = context.writes
    ? []
    : key.map((name) => resolveNode(name, { ...context, clause: 'order' }).column);
  let root = analyseQuery(query, context, { key: keyColumns, leftovers: leftovers?.sorts });
  if (leftovers && ['update', 'del'].includes(query.state.method) && root.where.items.length === 0) {
    root = {
      ...root,
      requirements: [
        ...root.requirements,
        { sites: [leftovers.sites.where], reason: 'the write would have no WHERE' },
      ],
    };
  }
  const contract = new Contract(declarations, leftovers?.places);
  return { root, contract, layout: layoutOf(context.scope!), leftovers: leftovers?.sites };
}

function analyseRawQuery(raw: RawNode, context: Context, key: readonly string[]) {
  const { declarations } = context;
  if (key.length > 0 || declarations.settings.unknown === 'apply') {
    throw new TemplateError("The options key and unknown: 'apply' need a query builder, not raw SQL");
  }
  const writes = /(?:^|[()])\s*(?:update|delete|insert|merge|replace\s+into)\s/i.test(
    sketchOf(piecesOf(raw)),
  );
  const root: Node = { ...context, writes }.analyse(raw);
  return {
    root: root as RawNode,
    contract: new Contract(declarations),
    layout: undefined,
    leftovers: undefined,
  };
}

/** Reads a query once, and does all the work that does not depend on a request. */
export function analyseTemplate(
  query: Builder | Knex.Raw,
  settings: Settings,
  key: readonly string[],
): AnalysedTemplate {
  if (query instanceof Marker || (!isBuilder(query) && !isRaw(query))) {
    throw new TemplateError(
      'template() takes a Knex query. If it comes from an async function, it has been run already',
    );
  }
  const state = stateOf(query);
  const { client } = state;
  const dialect = dialectOf(client);
  const context: Context = {
    declarations: new Declarations(settings),
    dialect,
    client,
    scope: undefined,
    clause: 'raw',
    writes: false,
    conditional: false,
    filtersRows: new Set(),
    filtersGroups: new Set(),
    analyse,
  };
  const node = snapshot(query, client);
  return {
    state,
    dialect,
    ...(is(node, 'query')
      ? analyseBuilder(node, context, key)
      : analyseRawQuery(node as RawNode, context, key)),
  };
}
