import partition from 'lodash/partition.js';
import type { Inequality } from '../../conditions/condition.js';
import { Marker } from '../../placeholders/marker.js';
import {
  constantTruth,
  isBoundary,
  operandsOf,
  parseLogic,
  type BooleanExpression,
} from '../../sql/boolean.js';
import { isSubquery } from '../../sql/clauses.js';
import { callOf } from '../../sql/subexpressions.js';
import { bindingsIn, keyAt, splitAt, unbracket, wordsOf } from '../../sql/tokens.js';
import type { Snapshot } from '../snapshot/snapshot.js';
import { markerAt, type SqlTokens } from '../snapshot/tokens.js';
import type { Binding } from '../tree/pieces.js';
import type { Outline } from './outline.js';

// What the conditions of one SELECT say, as the developer wrote them.

type Expression = BooleanExpression<Binding<Snapshot>>;

/** `? is null`, by which raw SQL makes a comparison optional. */
export const testsPresence = (tokens: SqlTokens) =>
  markerAt(tokens[0]) !== undefined && keyAt(tokens, 1) === 'is' && keyAt(tokens, 2) === 'null';

export const markersIn = (tokens: SqlTokens) => bindingsIn(tokens).flatMap((token) => markerAt(token) ?? []);

/** A condition with no AND or OR in it, which a whole clause depends on. */
export interface AndedOperand {
  readonly tokens: SqlTokens;
  /** The placeholders without which it does not hold: `:a` in `:a is null or day < :b`. */
  readonly onlyWith: readonly Marker[];
}

function andedIn(expression: Expression): AndedOperand[] {
  if (expression.kind === 'operand') return [{ tokens: expression.tokens, onlyWith: [] }];
  if (!('parts' in expression)) return expression.kind === 'brackets' ? andedIn(expression.part) : [];
  const [tests, parts] = partition(
    expression.parts,
    (part) => part.kind === 'operand' && testsPresence(part.tokens),
  );
  if (expression.kind === 'and') return parts.flatMap(andedIn);
  const tested = tests.flatMap(operandsOf).flatMap(markersIn);
  return parts.length === 1
    ? parts.flatMap(andedIn).map(({ tokens, onlyWith }) => ({ tokens, onlyWith: [...onlyWith, ...tested] }))
    : [];
}

export const andedOperandsOf = (condition: SqlTokens) => andedIn(parseLogic(condition));

/** The WHERE of a SELECT, and the ON of each join. */
export const rowConditionsOf = (outline: Outline): SqlTokens[] =>
  [outline.conditionOf('where'), ...outline.tables.map(({ on }) => on)].filter((one) => one.length > 0);

/** What a comparison says of its left side. */
export interface Bound {
  readonly left: SqlTokens;
  readonly operator: Inequality | 'eq';
  readonly right: SqlTokens;
}

const OPERATORS_BY_SIGN: Readonly<Record<string, readonly [Bound['operator'], Bound['operator']]>> = {
  '>': ['gt', 'lt'],
  '>=': ['gte', 'lte'],
  '<': ['lt', 'gt'],
  '<=': ['lte', 'gte'],
  '=': ['eq', 'eq'],
};

/** A comparison, read from each of its sides: `a < b` → `a` is less than `b`, and `b` is greater than `a`. */
export function boundsIn(operand: SqlTokens): Bound[] {
  const at = operand.findIndex(({ key }) => key === 'between' || Object.hasOwn(OPERATORS_BY_SIGN, key));
  if (at <= 0 || keyAt(operand, at - 1) === 'not') return [];
  const left = operand.slice(0, at);
  const signs = keyAt(operand, at) === 'between' ? ['>=', '<='] : [keyAt(operand, at)];
  return splitAt(operand.slice(at + 1), ({ key }) => key === 'and').flatMap((right, i) => {
    const [operator, mirrored] = OPERATORS_BY_SIGN[signs[i] ?? ''] ?? [];
    if (!operator || !mirrored) return [];
    return [
      { left, operator, right },
      { left: right, operator: mirrored, right: left },
    ];
  });
}

const TIME_CASTS = wordsOf('cast date datetime timestamp timestamptz julianday unixepoch');
const DEFAULTS = wordsOf('coalesce ifnull nullif');

/** `date(a)` and `a::date` → `a`. SQLite's `date(a, '+1 day')` is another day, and stays. */
export function withoutTimeCasts(tokens: SqlTokens): SqlTokens {
  const { name = '', args: [first, second] = [] } = callOf(tokens) ?? {};
  return first && TIME_CASTS.has(name) && (!second || name === 'cast')
    ? withoutTimeCasts(first)
    : unbracket(tokens);
}

/** The placeholder of `?`, `date(?)` and `coalesce(?, …)`. If a request fills it, that is the value. */
function soleMarker(expression: SqlTokens): Marker | undefined {
  const tokens = withoutTimeCasts(expression);
  const { name = '', args: [first] = [] } = callOf(tokens) ?? {};
  if (first && DEFAULTS.has(name)) return soleMarker(first);
  return tokens.length === 1 ? markerAt(tokens[0]) : undefined;
}

/** A placeholder that a whole condition depends on. A `value()` has its column and its operator from the SQL around it. */
export interface AndedMarker {
  readonly marker: Marker;
  /** The condition that it stands in. */
  readonly condition: SqlTokens;
  /** What a `value()` is compared with. If its operator is `unknown`, that is the whole comparison. */
  readonly compared?: SqlTokens | undefined;
  /** It is `unknown` if the SQL computes with the value, or if the condition does not depend on it alone. */
  readonly operator?: Bound['operator'] | 'unknown' | undefined;
  /** False in `:a is null or day < :b`, where the comparison holds only if another value is given too. A flag that is off empties the site. */
  readonly isCertain: boolean;
}

/** The placeholders in an `allOf()`, at any depth. Any other marker is returned by itself. */
export const withinAllOf = (marker: Marker): Marker[] =>
  marker.is('allOf')
    ? marker.mark.parts.filter((part) => part instanceof Marker).flatMap(withinAllOf)
    : [marker];

function markersOfOperand(tokens: SqlTokens): Pick<AndedMarker, 'marker' | 'compared' | 'operator'>[] {
  const whole = soleMarker(tokens);
  if (whole) return whole.is('value') ? [] : withinAllOf(whole).map((marker) => ({ marker }));
  const bounds = boundsIn(tokens).flatMap(({ left, operator, right }) => {
    const marker = soleMarker(right);
    return marker?.is('value') ? [{ marker, compared: left, operator }] : [];
  });
  const others = markersIn(tokens).filter(
    (one) => one.is('value') && !bounds.some(({ marker }) => marker === one),
  );
  return [...bounds, ...others.map((marker) => ({ marker, compared: tokens, operator: 'unknown' as const }))];
}

export const andedMarkersIn = (condition: SqlTokens): AndedMarker[] =>
  andedOperandsOf(condition).flatMap(({ tokens, onlyWith }) =>
    markersOfOperand(tokens).map((one) => ({
      ...one,
      condition,
      isCertain: onlyWith.every((needed) => needed.name === one.marker.name || needed.is('flag')),
    })),
  );

/** The comparisons of a condition that hold a placeholder, also under OR and NOT. */
export const operandsWith = (marker: Marker | undefined, condition: SqlTokens) =>
  operandsOf(parseLogic(condition)).filter((tokens) => markersIn(tokens).some((one) => one === marker));

/** The conditions within an expression, but not within its subqueries: those of a CASE, of a FILTER, and of `sum(a > b)`. */
export function conditionsWithin(expression: SqlTokens): SqlTokens[] {
  return expression.flatMap((token) => {
    if (token.kind !== 'brackets' || isSubquery(token.tokens)) return [];
    const runs = splitAt(token.tokens, ({ key }, at) => key === 'where' || isBoundary(token.tokens, at));
    return runs.flatMap((run) => [
      run,
      ...andedOperandsOf(run).flatMap(({ tokens }) => conditionsWithin(tokens)),
    ]);
  });
}

/** The comparisons of a condition that are there whatever the request is. */
export function fixedOperandsOf(condition: SqlTokens): SqlTokens[] {
  const isRequests = (tokens: SqlTokens) =>
    soleMarker(tokens) !== undefined ||
    testsPresence(tokens) ||
    markersIn(tokens).some((one) => one.is('value'));
  return operandsOf(parseLogic(condition)).filter(
    (tokens) => tokens.length > 0 && !isRequests(tokens) && constantTruth(tokens) !== true,
  );
}
