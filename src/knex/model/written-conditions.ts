import partition from 'lodash/partition.js';
import type { Inequality } from '../../conditions/condition.js';
import { isRowCountClause } from '../../contract/clause-name.js';
import { Marker } from '../../placeholders/marker.js';
import {
  constantTruth,
  isBoundary,
  operandsOf,
  parseLogic,
  type BooleanExpression,
} from '../../sql/boolean.js';
import { plainName, type QualifiedName } from '../../sql/names.js';
import { bindingsIn, keyAt, splitAt } from '../../sql/tokens.js';
import { formOf } from '../building/statements.js';
import type { Dialect } from '../dialects/dialect.js';
import { itemsOf, type ClauseSnapshot, type Snapshot } from '../snapshot/snapshot.js';
import { markerAt, tokenisePieces, type SqlTokens } from '../snapshot/tokens.js';
import { statementsIn } from '../snapshot/walk.js';
import { argument, identifier, is, type Binding, type PieceOf } from '../tree/pieces.js';
import { Scope } from './scope.js';

// The conditions of one SELECT as the developer wrote them, in one form for a builder and for raw SQL.

type Expression = BooleanExpression<Binding<Snapshot>>;

/** Only the column, the operator and the values matter here, so it need not be what Knex would print. */
function piecesOfCondition({ props }: ClauseSnapshot): PieceOf<Snapshot>[] {
  const { column, operator = '=', value } = props;
  const form = formOf(props);
  if (form === 'Raw') return [is(value, 'marker') ? argument(value) : identifier(value)];
  if (is(value, 'joinGroup')) return ['(', ...piecesOfList(value.clauses), ')'];
  if (form === 'Wrapped' && is(value, 'query'))
    return ['(', ...piecesOfList(statementsIn(value.statements, 'where', 'having')), ')'];
  if (column === undefined) return [argument(value)];
  const left = is(column, 'marker') ? argument(column) : identifier(column);
  const [low, high] = itemsOf(value);
  if (form === 'Between') return [left, ' between ', argument(low), ' and ', argument(high)];
  const sign = form === 'Basic' && /^[<>]=?$/.test(String(operator)) ? String(operator) : '=';
  return [left, ` ${sign} `, ...(is(value, 'list') ? value.items : [value]).map(argument)];
}

const piecesOfList = (statements: readonly ClauseSnapshot[]): PieceOf<Snapshot>[] =>
  statements.flatMap((statement, i) => {
    const { bool, not } = statement.props;
    const joint = bool === 'or' ? ' or ' : ' and ';
    return [i > 0 ? joint : '', not ? 'not ' : '', ...piecesOfCondition(statement)];
  });

/** One condition of a builder. Its NOT is left out. */
export const tokensOfCondition = (statement: ClauseSnapshot, dialect: Dialect) =>
  tokenisePieces(piecesOfCondition(statement), dialect).tokens;

/** The bodies of a SELECT's clauses of one kind. It has an ON for each join. */
function bodiesOf({ outline: { written }, context }: Scope, clause: 'where' | 'having' | 'on'): SqlTokens[] {
  if ('clauses' in written) {
    const bodies = written.clauses.filter(({ keyword }) => keyword === clause).map(({ body }) => body);
    // The next join follows the condition of this one.
    return bodies.map((body) => splitAt(body, (_token, at) => isBoundary(body, at))[0] ?? []);
  }
  const lists =
    clause === 'on'
      ? statementsIn(written.statements, 'join').map(({ props }) =>
          itemsOf(props.clauses).filter((one) => is(one, 'object')),
        )
      : [statementsIn(written.statements, clause)];
  return lists
    .filter((list) => list.length > 0)
    .map((list) => tokenisePieces(piecesOfList(list), context.dialect).tokens);
}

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

export const andedMarkersOf = (scope: Scope): AndedMarker[] =>
  [...bodiesOf(scope, 'where'), ...bodiesOf(scope, 'on')]
    .map(parseLogic)
    .flatMap(andedOperandsOf)
    .flatMap(({ tokens, isCertain }) => markersOfOperand(tokens).map((marker) => ({ ...marker, isCertain })));

/** The comparisons of a clause that are there whatever the request is. */
export function fixedConditionsOf(scope: Scope, clause: 'where' | 'having'): SqlTokens[] {
  const isRequests = (tokens: SqlTokens) =>
    soleMarker(tokens) !== undefined || bindingsIn(tokens).some((token) => markerAt(token)?.is('value'));
  return bodiesOf(scope, clause)
    .map(parseLogic)
    .flatMap(operandsOf)
    .filter((tokens) => !isRequests(tokens) && constantTruth(tokens) !== true);
}

/** `?` and `first ? rows only`, but not `5, ?` or `coalesce(?, 5)`. */
const isOnlyPlaceholders = (tokens: SqlTokens) =>
  tokens.some(markerAt) &&
  tokens.every((token) => markerAt(token) ?? (token.kind === 'word' || token.kind === 'symbol'));

/** Whether it has a LIMIT or an OFFSET whatever the request is. */
export function hasFixedLimit({ outline: { written, hasTop } }: Scope): boolean {
  if ('clauses' in written)
    return (
      hasTop ||
      written.clauses.some(({ keyword, body }) => isRowCountClause(keyword) && !isOnlyPlaceholders(body))
    );
  const { limit, offset } = written.single.props;
  const isFixed = (part: Snapshot) =>
    is(part, 'marker')
      ? part.marker.is('limit') && part.marker.mark.options.max !== undefined
      : part !== undefined && part !== null;
  return isFixed(limit) || (offset !== 0 && isFixed(offset));
}
