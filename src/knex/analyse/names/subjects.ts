import { constantTruth, operandsOf, parseLogic } from '../../../sql/boolean.js';
import { callsFunction, isAggregate, withoutAggregates } from '../../../sql/expressions.js';
import { columnsIn, unqualified } from '../../../sql/names.js';
import { bindingsIn } from '../../../sql/tokens.js';
import { holdsAggregate, originsIn } from '../../model/origins.js';
import { tokensOfValue } from '../../model/outputs.js';
import { testsPresence } from '../../model/written-conditions.js';
import { markerAt, type SqlToken, type SqlTokens } from '../../snapshot/tokens.js';
import type { Node } from '../../tree/nodes.js';
import type { Subject } from '../../tree/sql-column.js';
import type { Context } from '../context.js';

// What a condition is about decides whether earlier rows and overall totals may go without it.

/** Whether a condition here may test an aggregate: it is in HAVING, or beside a derived table. */
export const maySeeAggregates = ({ clause, scope, writes }: Context) =>
  !writes && (clause === 'having' || scope.tables.some((table) => table.scope));

function isOfAggregate(tokens: SqlTokens, context: Context): boolean {
  const isAggregateChoice = (token: SqlToken) => {
    const marker = markerAt(token);
    const options = marker?.is('choice') ? [...marker.mark.byKey.values()] : [];
    return options.some((option) => isAggregate(tokensOfValue(option, context)));
  };
  return (
    holdsAggregate(tokens, originsIn(context.scope, tokens)) ||
    callsFunction(tokens, 'grouping') ||
    bindingsIn(tokens).some(isAggregateChoice)
  );
}

export function subjectOf(tokens: SqlTokens, context: Context): Subject {
  const { scope, naming, clause } = context;
  const named =
    clause === 'having' ? columnsIn(tokens).flatMap((name) => scope.output(unqualified(name)) ?? []) : [];
  if ([tokens, ...named.map((output) => output.tokens ?? [])].some((one) => isOfAggregate(one, context)))
    return 'aggregate';
  if (testsPresence(tokens) || constantTruth(tokens) !== undefined) return 'constant';
  return named.some(({ name, column }) => !naming.same(name, column?.at(-1))) ? 'alias' : 'column';
}

/** Whether a condition has to be taken apart, because some of its operands test an aggregate and some do not. */
export function mixesSubjects(tokens: SqlTokens, context: Context): boolean {
  const onAggregates = operandsOf(parseLogic(tokens)).map(
    (operand) => subjectOf(operand, context) === 'aggregate',
  );
  return onAggregates.includes(true) && onAggregates.includes(false);
}

/** `total > ?`, but not `amount = best.amount`, which matches rows with an aggregate. */
const isThreshold = (tokens: SqlTokens, { scope }: Context) =>
  bindingsIn(tokens).some(markerAt) && originsIn(scope, tokens).every((column) => column.isAggregate);

/** `case when ? then sum(amount) end > 0` has a placeholder's condition in it, which must not go with the aggregate. */
const holdsCondition = (tokens: SqlTokens) =>
  bindingsIn(withoutAggregates(tokens)).some(
    (token) => markerAt(token)?.is('value', 'period', 'choice') === false,
  );

function subjectOfCondition(tokens: SqlTokens, context: Context): Subject {
  const subject = subjectOf(tokens, context);
  if (subject !== 'aggregate') return subject;
  return holdsCondition(tokens) || (context.clause !== 'having' && !isThreshold(tokens, context))
    ? 'mixed'
    : subject;
}

/** Notes what one of the developer's own conditions is about, where that may matter. */
export function withSubject(node: Node, tokens: SqlTokens, context: Context): Node {
  if (!maySeeAggregates(context)) return node;
  const hasOr = parseLogic(tokens).kind === 'or';
  const { ownConditions } = context;
  const subject = subjectOfCondition(tokens, context);
  const names = bindingsIn(tokens).flatMap((token) => markerAt(token)?.name ?? []);
  ownConditions.push({ kind: 'ownCondition', id: ownConditions.length, subject, names, hasOr, node });
  return ownConditions.at(-1);
}
