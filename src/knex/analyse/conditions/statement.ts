import { constantTruth } from '../../../sql/boolean.js';
import { formOf, groupCondition, inList, rawCondition, type ListName } from '../../building/statements.js';
import { tokensOfCondition } from '../../snapshot/conditions.js';
import {
  isRawSql,
  objectOf,
  withoutAlias,
  type ClauseSnapshot,
  type QuerySnapshot,
  type Snapshot,
} from '../../snapshot/snapshot.js';
import { tokensOf } from '../../snapshot/tokens.js';
import { firstMarker, statementsIn } from '../../snapshot/walk.js';
import { group, props } from '../../tree/node-tools.js';
import type { ConditionGroup, ConditionItem, Node } from '../../tree/nodes.js';
import { identifier, is } from '../../tree/pieces.js';
import type { Context } from '../context.js';
import { maySeeAggregates, mixesSubjects, withSubject } from '../names/subjects.js';
import { eachStatement, guardCondition } from '../optional.js';
import { analyseRawCondition } from '../raw/conditions.js';
import { analyseComparison, holdsValue } from './comparison.js';

/** Knex prints nothing for an empty group, so it must not inherit the OR of a dropped neighbour. */
function printsNothing({ props: statement }: ClauseSnapshot): boolean {
  const { value } = statement;
  return (
    formOf(statement) === 'Wrapped' &&
    is(value, 'query') &&
    statementsIn(value.statements, 'where').every(printsNothing)
  );
}

export function isSkipped(statement: ClauseSnapshot): boolean {
  return printsNothing(statement) && !firstMarker(statement);
}

/** `where(true)` and `whereRaw('1 = 1')` */
function knownTruth({ props: statement }: ClauseSnapshot, { dialect }: Context): boolean | undefined {
  const { column, operator, value, not } = statement;
  const isConstant = typeof column === 'number' && operator === '=' && typeof value === 'number';
  const ofRaw = formOf(statement) === 'Raw' ? constantTruth(tokensOf(value, dialect)) : undefined;
  const truth = isConstant ? column === value : ofRaw;
  return truth === undefined ? undefined : truth !== Boolean(not);
}

const noted = (node: Node, statement: ClauseSnapshot, context: Context) =>
  maySeeAggregates(context)
    ? withSubject(node, tokensOfCondition(statement, context.dialect), context)
    : node;

/** A condition that Knex prints as it is. */
function analyseWhole(statement: ClauseSnapshot, context: Context): Node {
  const holds = context.writes && !firstMarker(statement) ? knownTruth(statement, context) : undefined;
  const node = context.analyse(statement);
  return holds === undefined ? noted(node, statement, context) : { kind: 'known', holds, node };
}

/** What a callback has put in brackets. */
function analyseWrapped(value: Snapshot, isNegated: boolean, context: Context): ConditionGroup | undefined {
  if (is(value, 'query')) return analyseGroup(value, isNegated ? { ...context, isNegated } : context);
  return is(value, 'joinGroup')
    ? group(value.clauses.map((one) => analyseCondition(one, 'on', context)))
    : undefined;
}

function analyseStatement(statement: ClauseSnapshot, list: ListName, context: Context): Node {
  const { column, value, not, bool } = statement.props;
  const form = formOf(statement.props);
  const isMixed =
    maySeeAggregates(context) && mixesSubjects(tokensOfCondition(statement, context.dialect), context);
  if (!firstMarker(statement) && !isMixed) return analyseWhole(statement, context);
  const raw = form === 'Raw' ? analyseRawCondition(value, Boolean(not), context) : undefined;
  if (raw) return { kind: 'clause', list, bool, ...raw };
  const wrapped = form === 'Wrapped' && analyseWrapped(value, Boolean(not), context);
  if (wrapped) return props(groupCondition(list, bool, not, wrapped));
  const compares = column !== undefined && (holdsValue(value) || holdsValue(column));
  if (!compares) return analyseWhole(statement, context);
  const comparison = analyseComparison(statement, list, context);
  // Where a predicate stands for the whole comparison, its site says what it is about.
  return is(comparison.node, 'clause') && !comparison.hasFixed
    ? comparison
    : noted(comparison, statement, context);
}

/** Analyses one condition of a WHERE, a HAVING or an ON. */
export function analyseCondition(statement: ClauseSnapshot, list: ListName, context: Context): ConditionItem {
  return { or: statement.props.bool === 'or', node: analyseStatement(statement, list, context) };
}

/** Analyses the callback of a bracketed group. */
function analyseGroup(query: QuerySnapshot, outer: Context): ConditionGroup {
  const items: ConditionItem[] = [];
  const stray = firstMarker(query.single);
  if (stray) throw stray.error('is within brackets, where Knex reads only conditions');
  eachStatement(query.statements, outer, (statement, context, guards) => {
    const { grouping } = statement.props;
    // Knex would print nothing for `having(q => q.having(…))`; what was meant is plain.
    if (grouping === 'where' || (grouping === 'having' && context.clause === 'having')) {
      const where = objectOf(inList('where', statement.props));
      if (isSkipped(where)) return;
      items.push(guardCondition(analyseCondition(where, 'where', context), guards, context));
      return;
    }
    const marker = firstMarker(statement) ?? (guards.length > 0 ? firstMarker(query) : undefined);
    if (marker)
      throw marker.error(
        `adds a ${String(grouping)} clause within brackets, where Knex reads only conditions`,
      );
  });
  return group(items);
}

/** Raw SQL and a callback that adds conditions become a group; what selects anything stays a subquery, for EXISTS. */
export function analyseFixedCondition(part: Snapshot, outer: Context): Node | undefined {
  // It may stand in `not()`, which has only Knex's NOT for it.
  const context = { ...outer, isNegated: true };
  const raw: Snapshot = typeof part === 'string' ? { kind: 'fragment', pieces: [identifier(part)] } : part;
  if (isRawSql(raw))
    return group([analyseCondition(objectOf(rawCondition('where', 'and', raw)), 'where', context)]);
  if (!is(part, 'query')) return undefined;
  const isSubquery =
    part.single.props.table !== undefined || statementsIn(part.statements, 'union', 'columns').length > 0;
  return isSubquery
    ? context.analyse({ ...withoutAlias(part), isCallback: false })
    : analyseGroup(part, context);
}
