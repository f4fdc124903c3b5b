import partition from 'lodash/partition.js';
import type { Inequality } from '../../conditions/condition.js';
import { Marker } from '../../placeholders/marker.js';
import { constantTruth, operandsOf, parseLogic, type BooleanExpression } from '../../sql/boolean.js';
import { plainName, type QualifiedName } from '../../sql/names.js';
import { bindingsIn, keyAt, splitAt } from '../../sql/tokens.js';
import type { Snapshot } from '../snapshot/snapshot.js';
import { markerAt, type SqlTokens } from '../snapshot/tokens.js';
import type { Binding } from '../tree/pieces.js';
import type { Outline } from './outline.js';

// What the conditions of one SELECT say, as the developer wrote them.

type Expression = BooleanExpression<Binding<Snapshot>>;

/** `? is null`, by which raw SQL makes a comparison optional. */
export const testsPresence = (tokens: SqlTokens) =>
  markerAt(tokens[0]) !== undefined && keyAt(tokens, 1) === 'is' && keyAt(tokens, 2) === 'null';

const namesIn = (parts: readonly Expression[]) =>
  parts
    .flatMap(operandsOf)
    .flatMap(bindingsIn)
    .flatMap((token) => markerAt(token)?.name ?? []);

interface AndedOperand {
  readonly tokens: SqlTokens;
  readonly isCertain: boolean;
}

function andedOperandsOf(expression: Expression): AndedOperand[] {
  if (expression.kind === 'operand') return [{ tokens: expression.tokens, isCertain: true }];
  if (!('parts' in expression)) return expression.kind === 'brackets' ? andedOperandsOf(expression.part) : [];
  const [tests, parts] = partition(
    expression.parts,
    (part) => part.kind === 'operand' && testsPresence(part.tokens),
  );
  if (expression.kind === 'and') return parts.flatMap(andedOperandsOf);
  const isOwnTest = new Set(namesIn([...tests, ...parts])).size === 1;
  return parts.length === 1
    ? parts
        .flatMap(andedOperandsOf)
        .map((operand) => (isOwnTest ? operand : { ...operand, isCertain: false }))
    : [];
}

/** A placeholder whose condition every row of the SELECT meets. A `value()` has its column and its operator from the SQL around it. */
export interface AndedMarker {
  readonly marker: Marker;
  readonly column?: QualifiedName | undefined;
  readonly operator?: Inequality | 'eq' | undefined;
  /** False in `:a is null or day < :b`, where the comparison holds only if another value is given too. */
  readonly isCertain?: boolean;
}

const OPERATORS_BY_SIGN: Readonly<Record<string, Inequality | 'eq'>> = {
  '>': 'gt',
  '>=': 'gte',
  '<': 'lt',
  '<=': 'lte',
  '=': 'eq',
};

const withinAllOf = (marker: Marker): Marker[] =>
  marker.is('allOf')
    ? marker.mark.parts.filter((part) => part instanceof Marker).flatMap(withinAllOf)
    : [marker];

/** The placeholder of `?`, and of `?::date`. */
const soleMarker = (tokens: SqlTokens) =>
  tokens.length === 1 || keyAt(tokens, 1) === '::' ? markerAt(tokens[0]) : undefined;

function markersOfOperand(tokens: SqlTokens): AndedMarker[] {
  const whole = soleMarker(tokens);
  if (whole) return withinAllOf(whole).map((marker) => ({ marker }));
  const at = tokens.findIndex(({ key }) => key === 'between' || Object.hasOwn(OPERATORS_BY_SIGN, key));
  const column = plainName(tokens.slice(0, Math.max(at, 0)));
  const operators =
    keyAt(tokens, at) === 'between' ? (['gte', 'lte'] as const) : [OPERATORS_BY_SIGN[keyAt(tokens, at)]];
  return splitAt(tokens.slice(at + 1), ({ key }) => key === 'and').flatMap((side, i) => {
    const marker = column && soleMarker(side);
    return marker ? [{ marker, column, operator: operators[i] }] : [];
  });
}

export const andedMarkersOf = (outline: Outline): AndedMarker[] =>
  [...outline.conditionsOf('where'), ...outline.conditionsOf('on')]
    .map(parseLogic)
    .flatMap(andedOperandsOf)
    .flatMap(({ tokens, isCertain }) => markersOfOperand(tokens).map((marker) => ({ ...marker, isCertain })));

/** The comparisons of a clause that are there whatever the request is. */
export function fixedConditionsOf(outline: Outline, clause: 'where' | 'having'): SqlTokens[] {
  const isRequests = (tokens: SqlTokens) =>
    soleMarker(tokens) !== undefined || bindingsIn(tokens).some((token) => markerAt(token)?.is('value'));
  return outline
    .conditionsOf(clause)
    .map(parseLogic)
    .flatMap(operandsOf)
    .filter((tokens) => !isRequests(tokens) && constantTruth(tokens) !== true);
}
