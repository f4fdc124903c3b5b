// The query's own ORs that let rows past a condition which is meant to hold for all of them.
import uniqBy from 'lodash/uniqBy.js';
import { culpritAt, problemOf, type Problem } from '../../checks/problem.js';
import { restrictionsOf, type Restriction } from '../../checks/restrictions.js';
import type { Marker } from '../../placeholders/marker.js';
import type { RequestParser } from '../../request/parser.js';
import { switchableCondition } from '../../request/placement/options.js';
import { termsOf } from '../../request/tree.js';
import { constantTruth, parseLogic, type BooleanExpression } from '../../sql/boolean.js';
import { bindingsIn, inside, keyAt } from '../../sql/tokens.js';
import { Scope } from '../model/scope.js';
import { rowConditionsOf, testsPresence, withinAllOf } from '../model/written-conditions.js';
import type { Snapshot } from '../snapshot/snapshot.js';
import { markerAt, type SqlToken, type SqlTokens } from '../snapshot/tokens.js';
import { allMarkers } from '../snapshot/walk.js';
import type { Binding } from '../tree/pieces.js';

type Expression = BooleanExpression<Binding<Snapshot>>;

/** The flag or the placeholder without which a condition is not there. Such a condition is written `(? is null or …)`. */
function switchOf(token: SqlToken | undefined): Marker | undefined {
  const tokens = inside(token) ?? [];
  const marker = testsPresence(tokens) && keyAt(tokens, 3) === 'or' ? markerAt(tokens[0]) : undefined;
  return marker?.is('value') ? undefined : marker;
}

/** The condition with all that a request can switch on. Those parts have no brackets in the real SQL. */
function withAllSwitchedOn(tokens: SqlTokens, isOff: (marker: Marker | undefined) => boolean): SqlTokens {
  const isGone = (token: SqlToken | undefined) => isOff(switchOf(token));
  const kept = tokens.filter(
    (token, at) => !isGone(token) && !(['and', 'or'].includes(token.key) && isGone(tokens[at + 1])),
  );
  return kept.slice(['and', 'or'].includes(keyAt(kept, 0)) ? 1 : 0).flatMap((token) => {
    if (token.kind !== 'brackets') return token;
    return switchOf(token)
      ? withAllSwitchedOn(token.tokens.slice(4), isOff)
      : { ...token, tokens: withAllSwitchedOn(token.tokens, isOff) };
  });
}

/** How a restriction holds for the rows that meet an expression: as a `condition` of its own, or `within` a comparison or a subquery. */
type Hold = 'condition' | 'within' | 'bypassed' | undefined;

function holdInOperand(tokens: SqlTokens, { sites }: Restriction): Hold {
  const isRestriction = (marker: Marker) =>
    withinAllOf(marker).some((one) => sites.some((site) => site.marker === one));
  const whole = tokens.length === 1 ? markerAt(tokens[0]) : undefined;
  if (whole && isRestriction(whole)) return 'condition';
  return bindingsIn(tokens).some(({ binding }) => allMarkers(binding.node).some(isRestriction))
    ? 'within'
    : undefined;
}

/** Knex writes `where(false)` as `1 = ?`, with 0 bound. */
function isAlwaysFalse(expression: Expression): boolean {
  if (expression.kind !== 'operand') return false;
  const [left, sign, right] = expression.tokens;
  const isKnexFalse =
    left?.kind === 'number' &&
    left.text === '1' &&
    sign?.key === '=' &&
    right?.kind === 'binding' &&
    right.binding.node === 0;
  return isKnexFalse || constantTruth(expression.tokens) === false;
}

function holdOf(expression: Expression, restriction: Restriction, isOutermost = false): Hold {
  if (expression.kind === 'operand') return holdInOperand(expression.tokens, restriction);
  if (!('parts' in expression))
    return expression.kind === 'brackets' ? holdOf(expression.part, restriction) : undefined;
  const parts = expression.parts.filter((part) => !isAlwaysFalse(part));
  const holds = parts.map((part) => holdOf(part, restriction));
  const strongest = (['condition', 'within', 'bypassed'] as const).find((hold) => holds.includes(hold));
  if (expression.kind === 'and' || holds.every((hold) => hold === 'condition' || hold === 'within'))
    return strongest;
  if (holds.includes('bypassed') || (strongest === 'condition' && restriction.isDeclared)) return 'bypassed';
  // `(day > ? or day is null)` is surely meant. In `tenant = ? and a or b`, the brackets have been forgotten.
  const lacksBrackets = parts.some((part, i) => part.kind === 'and' && holds[i]);
  return strongest && (lacksBrackets || (isOutermost && restriction.isDeclared)) ? 'bypassed' : undefined;
}

const withOuterScopes = (scope: Scope | undefined): Scope[] =>
  scope ? [scope, ...withOuterScopes(scope.parent)] : [];

const ADVICE =
  'Put brackets around the OR and its other side: .where((q) => q.where(…).orWhere(…)). If those rows are meant to pass, say so with anyOf()';

export function findBypassed(parser: RequestParser): Problem[] {
  const { contract, fixed, defaults } = parser;
  const restrictions = restrictionsOf(parser);
  const isOff = (marker: Marker | undefined) =>
    !!marker?.is('flag') &&
    fixed.parts
      .flatMap(termsOf)
      .some(({ parameter, operands }) => parameter.key === marker.name && operands[0] !== marker.mark.when);
  const scopes = contract.sites.flatMap(({ query }) =>
    query instanceof Scope ? withOuterScopes(query) : [],
  );
  const conditions = uniqBy(scopes, ({ outline }) => outline.id).flatMap(({ outline }) => [
    ...rowConditionsOf(outline),
    outline.conditionOf('having'),
  ]);
  const problems = conditions.flatMap((tokens) => {
    const expression = parseLogic(withAllSwitchedOn(tokens, isOff));
    const restriction = restrictions.find((one) => holdOf(expression, one, true) === 'bypassed');
    if (!restriction) return [];
    const markers = bindingsIn(tokens).flatMap(({ binding }) =>
      allMarkers(binding.node).flatMap(withinAllOf),
    );
    const site =
      restriction.sites.find(({ marker }) => marker && markers.includes(marker)) ?? restriction.sites[0]!;
    const message = `The query's own OR lets rows past ${restriction.description}. ${ADVICE}`;
    return problemOf('bypassed', culpritAt(restriction.param, site), message);
  });
  // Every request is refused for this, unless a later with() fixes the choice or the flag.
  const switchable = switchableCondition(contract, fixed.parts, defaults.parts);
  if (switchable)
    problems.unshift(
      problemOf('bypassed', culpritAt(switchable.name, switchable.site), switchable.error.message),
    );
  return uniqBy(problems, ({ param, location }) => `${param} ${location}`);
}
