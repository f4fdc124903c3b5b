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
import { isBuilder, isRaw, selects, stateOf, type Builder } from '../internals/builder.js';
import { Naming } from '../model/naming.js';
import { outlineOfClauses } from '../model/outline.js';
import { Scope } from '../model/scope.js';
import type { AnalysedTemplate } from '../model/template.js';
import type { QuerySnapshot, RawSnapshot } from '../snapshot/snapshot.js';
import { snapshot } from '../snapshot/take.js';
import { tokensOf } from '../snapshot/tokens.js';
import { volatilityOfPart } from '../snapshot/volatility.js';
import { statementsIn } from '../snapshot/walk.js';
import { sqlColumns } from '../tree/node-tools.js';
import type { KeyOrder } from '../tree/ordering.js';
import { is } from '../tree/pieces.js';
import { ANALYSERS } from './any-part.js';
import { analyseQuery, enter } from './clauses/query.js';
import { inClause, type Context } from './context.js';
import { layoutOf } from './layout.js';
import { declareLeftovers } from './leftovers.js';
import { resolvePart } from './names/columns.js';
import { objectionsOf } from './names/json.js';
import { completePeriods } from './names/periods.js';
import { analyseRawQuery } from './raw/whole-query.js';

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
    : key.map((name) => resolvePart(name, inClause('order', context)).column);
  const root = analyseQuery(query, context, { key: keyColumns, leftovers: leftovers?.outermost });
  const { limit, offset } = query.single.props;
  const own = { ordering: root.ordering, hasLimit: (limit ?? offset) !== undefined, raw: undefined };
  const layout =
    selects(query.state) && !writesInCte(query, context) ? layoutOf(context.scope, context, own) : undefined;
  const contract = new Contract(declarations, leftovers?.places);
  return { root, contract, layout, leftovers: leftovers?.sites };
}

export interface AnalysisOptions {
  readonly key: readonly string[];
  readonly keyOrder: KeyOrder;
  /** By default it is found from the query's client. */
  readonly dialect: Dialect | undefined;
}

/** Analyses a query once, and does all the work that does not depend on a request. */
export function analyseTemplate(
  query: Builder | Knex.Raw,
  settings: Settings,
  { key, keyOrder, dialect: given }: AnalysisOptions,
): AnalysedTemplate {
  if (query instanceof Marker || (!isBuilder(query) && !isRaw(query))) {
    const usual =
      typeof query === 'string'
        ? "Pass SQL text through db.raw(), with the placeholders as its bindings: db.raw('select … where ?', [placeholder('age_gt')])"
        : 'If it comes from an async function, it has been run already';
    const advice = conversionOf(query) ?? usual;
    throw new TemplateError(`template() takes a Knex query. ${advice}`);
  }
  const state = stateOf(query);
  const { client } = state;
  const dialect = given ?? dialectOf(client);
  const naming = new Naming(client, dialect.grammar.lexicon, state.queryContext);
  const declarations = new Declarations(settings, sqlColumns, objectionsOf(dialect));
  const names = { declarations, dialect, client, naming };
  const context: Context = {
    ...ANALYSERS,
    ...names,
    periods: [],
    conditionLists: [],
    ownConditions: [],
    scope: new Scope(outlineOfClauses([], names), undefined, names),
    clause: 'raw',
    outerClause: undefined,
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
  completePeriods(context);
  const { periods, conditionLists } = context;
  const isRandom = volatilityOfPart(taken, dialect) === 'random';
  return { isRandom, state, keyOrder, dialect, naming, ...analysed, periods, conditionLists };
}
