// The clauses that a request can leave out: those of `optional()` and of `flag()`.
import type { ChoiceOption, Site } from '../../contract/site.js';
import type { FlagMark, Marker } from '../../placeholders/marker.js';
import { parseLogic } from '../../sql/boolean.js';
import { tokensOfConditions } from '../snapshot/conditions.js';
import type { ClauseSnapshot, OptionalSnapshot, StatementSnapshot } from '../snapshot/snapshot.js';
import { statementsIn } from '../snapshot/walk.js';
import { guard } from '../tree/node-tools.js';
import type { ConditionItem } from '../tree/nodes.js';
import type { Guards } from '../tree/ordering.js';
import { inClause, withSites, type Context } from './context.js';
import { siteContextOf } from './names/site-context.js';

type Visit = (statement: ClauseSnapshot, context: Context, guards: Guards) => void;

const CONDITION_CLAUSES = ['where', 'having'] as const;

/** Knex puts no brackets around raw SQL, so its OR counts too. */
function addsOr(conditions: readonly ClauseSnapshot[], { dialect }: Context): boolean {
  return (
    conditions.some(({ props }) => props.bool === 'or') ||
    parseLogic(tokensOfConditions(conditions, dialect)).kind === 'or'
  );
}

/** A flag counts as standing in the clause of the first thing that it adds. `all` are the statements around it. */
function declareFlag(marker: Marker<FlagMark>, all: readonly StatementSnapshot[], context: Context) {
  const callbacks = all.filter((one) => one.kind === 'optional' && one.marker.callSite === marker.callSite);
  const [first] = statementsIn(
    callbacks,
    'with',
    'columns',
    'join',
    'where',
    'group',
    'having',
    'union',
    'order',
  );
  const { grouping = 'where' } = first?.props ?? {};
  const place = siteContextOf(inClause(grouping === 'columns' ? 'select' : grouping, context));
  return context.declarations.flag(marker, { ...place, required: false });
}

/** The site of the innermost callback of a flag among some guards, while their clauses are being visited. */
export function callbackOf(guards: Guards, { declarations }: Context): Site | undefined {
  if (guards.length === 0) return undefined;
  const guarding = guards.flat();
  return declarations.sites.findLast(({ index, marker }) => marker?.is('flag') && guarding.includes(index));
}

/** A condition that stays only if its guards hold. */
export const guardCondition = (
  { or, node }: ConditionItem,
  guards: Guards,
  context: Context,
): ConditionItem => ({
  or,
  node: guard(node, guards),
  callback: callbackOf(guards, context)?.index,
});

/** One walk through the statements of a query, or of a group in brackets. */
class StatementWalk {
  /** The sites that the conditions of each clause depend on. */
  private readonly sites = { where: [] as number[], having: [] as number[] };

  constructor(private readonly visit: Visit) {}

  visitAll(statements: readonly StatementSnapshot[], context: Context, guards: Guards): void {
    for (const statement of statements) {
      if (statement.kind === 'object') {
        this.visitClause(statement, context, guards);
        continue;
      }
      const { marker } = statement;
      const inner = { ...context, conditional: true };
      if (marker.is('flag')) this.visitFlag(declareFlag(marker, statements, inner), statement, inner, guards);
      else this.visitOptional(statement, inner, guards);
    }
  }

  private visitClause(statement: ClauseSnapshot, context: Context, guards: Guards): void {
    const [, sites] = withSites(context, () => this.visit(statement, context, guards));
    const { grouping } = statement.props;
    if (grouping === 'where' || grouping === 'having') this.sites[grouping].push(...sites, ...guards.flat());
  }

  private visitOptional({ marker, statements }: OptionalSnapshot, context: Context, guards: Guards): void {
    const own: number[] = [];
    const [, sites] = withSites(context, () => this.visitAll(statements, context, [...guards, own]));
    if (sites.length === 0) throw marker.error('has no placeholder in it, so it would never be used');
    // A flag that is absent has not been used.
    own.push(...sites.filter((site) => context.declarations.sites[site]?.role !== 'whenFalse'));
  }

  private visitFlag(
    [site, option]: [number, ChoiceOption],
    { statements }: OptionalSnapshot,
    context: Context,
    guards: Guards,
  ): void {
    const { declarations } = context;
    declarations.inOption(option, () => this.visitAll(statements, context, [...guards, [site]]));
    for (const clause of CONDITION_CLAUSES)
      if (addsOr(statementsIn(statements, clause), context))
        declarations.flagsWithOr.push({ flag: option.choice, sites: this.sites[clause] });
  }
}

/** Visits statements in order, opening each `optional` and each `flag`. A guard is complete once its clauses have been visited. */
export function eachStatement(
  statements: readonly StatementSnapshot[],
  context: Context,
  visit: Visit,
): void {
  new StatementWalk(visit).visitAll(statements, context, []);
}
