import type { Knex } from 'knex';
import { TemplateError } from '../../errors.js';
import { Marker } from '../../placeholders/marker.js';
import { Contract } from '../../request/contract.js';
import { Declarations } from '../../request/declarations.js';
import type { LeftoverPlaces } from '../../request/leftovers.js';
import type { Settings } from '../../request/settings.js';
import type { Dialect } from '../dialects/dialect.js';
import { dialectOf } from '../dialects/index.js';
import { isBuilder, isRaw, shellOf } from '../internals.js';
import type { Builder, Shell } from '../internals.js';
import { is } from '../node-tools.js';
import type { BoundQuery, Node, QueryNode, RawNode } from '../nodes.js';
import { bindQuery, enter } from './bind-query.js';
import { bind } from './bind.js';
import { isAggregated, resolveNode } from './columns.js';
import type { Resolved } from './columns.js';
import type { Context } from './context.js';
import { isAggregate } from './outputs.js';
import { piecesOf, sketchOf } from './raw-text.js';
import type { Scope } from './scope.js';
import { snapshot } from './snapshot.js';
import { statementsIn } from './walk.js';

/** What paging has to know of the outermost query. */
export interface Outlook {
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
export interface Blueprint {
  readonly root: BoundQuery | RawNode;
  readonly shell: Shell;
  readonly dialect: Dialect;
  readonly contract: Contract;
  readonly outlook: Outlook | undefined;
  /** The sites of `unknown: 'apply'`. */
  readonly leftovers: { readonly where: number; readonly having: number } | undefined;
}

function outlookOf({ query, outputs, sources, isUnion, isGrouped }: Scope): Outlook {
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
    declarations.site(role, undefined, clause, false, []);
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

function readBuilder(query: QueryNode, outer: Context, key: readonly string[]) {
  const context = enter(query, outer);
  const { declarations } = context;
  const leftovers = declarations.settings.unknown === 'apply' ? declareLeftovers(context) : undefined;
  const keyColumns = context.writes
    ? []
    : key.map((name) => resolveNode(name, { ...context, clause: 'order' }).column);
  let root = bindQuery(query, context, { key: keyColumns, leftovers: leftovers?.sorts });
  if (leftovers && ['update', 'del'].includes(query.shell.method) && root.where.items.length === 0) {
    root = {
      ...root,
      needs: [...root.needs, { sites: [leftovers.sites.where], reason: 'the write would have no WHERE' }],
    };
  }
  const contract = new Contract(declarations, leftovers?.places);
  return { root, contract, outlook: outlookOf(context.scope!), leftovers: leftovers?.sites };
}

function readRaw(raw: RawNode, context: Context, key: readonly string[]) {
  const { declarations } = context;
  if (key.length > 0 || declarations.settings.unknown === 'apply') {
    throw new TemplateError("The options key and unknown: 'apply' need a query builder, not raw SQL");
  }
  const writes = /(?:^|[()])\s*(?:update|delete|insert|merge|replace\s+into)\s/i.test(
    sketchOf(piecesOf(raw)),
  );
  const root: Node = { ...context, writes }.bind(raw);
  return {
    root: root as RawNode,
    contract: new Contract(declarations),
    outlook: undefined,
    leftovers: undefined,
  };
}

/** Reads a query once, and does all the work that does not depend on a request. */
export function readBlueprint(
  query: Builder | Knex.Raw,
  settings: Settings,
  key: readonly string[],
): Blueprint {
  if (query instanceof Marker || (!isBuilder(query) && !isRaw(query))) {
    throw new TemplateError(
      'template() takes a Knex query. If it comes from an async function, it has been run already',
    );
  }
  const shell = shellOf(query);
  const { client } = shell;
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
    bind,
  };
  const node = snapshot(query, client);
  return {
    shell,
    dialect,
    ...(is(node, 'query') ? readBuilder(node, context, key) : readRaw(node as RawNode, context, key)),
  };
}
