import type { Knex } from 'knex';
import { Contract } from '../../contract/contract.js';
import { Declarations } from '../../contract/declarations.js';
import type { Settings } from '../../contract/settings.js';
import { TemplateError } from '../../errors.js';
import { Marker } from '../../placeholders/marker.js';
import { conversionOf } from '../../placeholders/orm-builders.js';
import { holdsWrite } from '../../sql/clauses.js';
import type { Dialect } from '../dialects/dialect.js';
import { dialectOf } from '../dialects/index.js';
import { isBuilder, isRaw, selects, stateOf, type Builder, type BuilderState } from '../internals/builder.js';
import type { Piece, QueryNode, RawNode } from '../nodes.js';
import type { Ordering } from '../ordering-nodes.js';
import { is } from '../pieces.js';
import type { QuerySnapshot, RawSnapshot } from '../snapshot/snapshot.js';
import { snapshot } from '../snapshot/take.js';
import { tokensOf } from '../snapshot/tokens.js';
import { firstMarker, statementsIn } from '../snapshot/walk.js';
import { sqlColumns } from '../sql-column.js';
import { ANALYSERS } from './any-part.js';
import { analyseQuery, enter } from './clauses/query.js';
import type { Context } from './context.js';
import { layoutOf, type ResultLayout } from './layout.js';
import { declareLeftovers } from './leftovers.js';
import { resolvePart } from './names/columns.js';
import { objectionsOf } from './names/json.js';
import { Naming } from './names/naming.js';
import { outlineOfSubquery } from './names/outline.js';
import { settlePeriods } from './names/periods.js';
import { Scope } from './names/scope.js';
import { analyseClauses, openRaw, rawNodeOf, type AnalysedClause } from './raw/statements.js';

/** A SELECT that is all raw SQL, in the parts that paging puts together in its own way. */
export interface RawSelect {
  readonly body: readonly Piece[];
  readonly ordering: Ordering | undefined;
  /** Its own LIMIT, OFFSET and FETCH. */
  readonly limits: readonly Piece[];
  readonly lock: readonly Piece[];
}

/** A query as a template keeps it. */
export interface AnalysedTemplate {
  readonly root: QueryNode | RawNode;
  readonly state: BuilderState;
  readonly dialect: Dialect;
  readonly naming: Naming;
  readonly contract: Contract;
  /** Whether its SQL depends on the zone. */
  readonly hasPeriods: boolean;
  /** Set if the query selects, and changes nothing. */
  readonly layout: ResultLayout | undefined;
  readonly rawSelect?: RawSelect | undefined;
  /** The sites of `unknown: 'apply'`. */
  readonly leftovers?: { readonly where: number; readonly having: number } | undefined;
}

function writesInCte({ statements }: QuerySnapshot, { dialect }: Context): boolean {
  return statementsIn(statements, 'with').some(({ props: { value } }) =>
    is(value, 'query') ? !selects(value.state) : holdsWrite(tokensOf(value, dialect)),
  );
}

function analyseBuilder(query: QuerySnapshot, outer: Context, key: readonly string[]) {
  const context = enter(query, outer);
  const { declarations } = context;
  const leftovers = declarations.settings.unknown === 'apply' ? declareLeftovers(context) : undefined;
  const keyColumns = context.writes
    ? []
    : key.map((name) => resolvePart(name, { ...context, clause: 'order' }).column);
  const root = analyseQuery(query, context, { key: keyColumns, leftovers: leftovers?.outermost });
  const layout = selects(query.state) && !writesInCte(query, context) ? layoutOf(context) : undefined;
  return {
    root,
    contract: new Contract(declarations, leftovers?.places),
    layout,
    leftovers: leftovers?.sites,
  };
}

function rawSelectOf(all: readonly AnalysedClause[]): RawSelect {
  const clauses = all.filter(({ keyword }) => keyword !== ';');
  const lastOfBody = clauses.findLastIndex(
    ({ keyword }) => !['order', 'limit', 'offset', 'fetch', 'for'].includes(keyword),
  );
  const ending = (...keywords: string[]) =>
    clauses
      .slice(lastOfBody + 1)
      .filter(({ keyword }) => keywords.includes(keyword))
      .flatMap(({ pieces }) => pieces);
  const orderBy = ending('order')
    .map((piece) => (typeof piece === 'string' ? undefined : piece.node))
    .find((node) => is(node, 'orderBy'));
  const body = clauses.slice(0, lastOfBody + 1).flatMap(({ pieces }) => pieces);
  return {
    body,
    ordering: orderBy?.ordering,
    limits: ending('limit', 'offset', 'fetch'),
    lock: ending('for'),
  };
}

function analyseRawQuery(raw: RawSnapshot, outer: Context, key: readonly string[]) {
  if (key.length > 0 || outer.declarations.settings.unknown === 'apply') {
    throw new TemplateError("The options key and unknown: 'apply' need a query builder, not raw SQL");
  }
  const { tokens, after, writes, context } = openRaw(raw, outer);
  const clauses = analyseClauses(tokens, context);
  const root = firstMarker(raw)
    ? rawNodeOf(raw, [...clauses.flatMap(({ pieces }) => pieces), after])
    : (context.analyse(raw) as RawNode);
  const isOneStatement = !tokens.slice(0, -1).some(({ key }) => key === ';');
  const outline =
    !writes && isOneStatement
      ? outlineOfSubquery(
          tokens.filter(({ key }) => key !== ';'),
          context,
        )
      : undefined;
  const layout = outline && layoutOf({ ...context, scope: new Scope(outline, undefined, context) });
  return {
    root,
    contract: new Contract(context.declarations),
    layout,
    rawSelect: layout && rawSelectOf(clauses),
  };
}

/** Analyses a query once, and does all the work that does not depend on a request. */
export function analyseTemplate(
  query: Builder | Knex.Raw,
  settings: Settings,
  key: readonly string[],
): AnalysedTemplate {
  if (query instanceof Marker || (!isBuilder(query) && !isRaw(query))) {
    const advice = conversionOf(query) ?? 'If it comes from an async function, it has been run already';
    throw new TemplateError(`template() takes a Knex query. ${advice}`);
  }
  const state = stateOf(query);
  const { client } = state;
  const dialect = dialectOf(client);
  const naming = new Naming(client, dialect.lexicon, state.queryContext);
  const context: Context = {
    ...ANALYSERS,
    declarations: new Declarations(settings, sqlColumns, objectionsOf(dialect)),
    dialect,
    client,
    naming,
    periods: [],
    scope: undefined,
    clause: 'raw',
    rawClause: undefined,
    writes: false,
    isNegated: false,
    conditional: false,
    filtersRows: new Set(),
    filtersGroups: new Set(),
  };
  const taken = snapshot(query, client);
  const analysed = is(taken, 'query')
    ? analyseBuilder(taken, context, key)
    : analyseRawQuery(taken as RawSnapshot, context, key);
  return { state, dialect, naming, ...analysed, hasPeriods: settlePeriods(context) };
}
