// A builder's conditions as tokens. Knex puts no brackets around raw SQL, so only all the tokens show what AND and OR join.
import { Marker } from '../../placeholders/marker.js';
import { formOf, rawCondition } from '../building/statements.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Grouping } from '../internals/builder.js';
import { argument, identifier, is, type PieceOf } from '../tree/pieces.js';
import { itemsOf, objectOf, type ClauseSnapshot, type Snapshot, type StatementSnapshot } from './snapshot.js';
import { tokenisePieces, type SqlTokens } from './tokens.js';
import { firstMarker, statementsIn } from './walk.js';

/** Only the column, the operator and the values matter here, so it need not be what Knex would print. */
function piecesOfCondition({ props }: ClauseSnapshot): PieceOf<Snapshot>[] {
  const { column, operator = '=', value, type, asColumn } = props;
  const form = formOf(props);
  if (form === 'Raw') return [is(value, 'marker') ? argument(value) : identifier(value)];
  if (is(value, 'joinGroup')) return ['(', ...piecesOfList(value.clauses), ')'];
  if (form === 'Wrapped' && is(value, 'query'))
    return ['(', ...piecesOfList(conditionsIn(value.statements, 'where', 'having')), ')'];
  if (column === undefined) return [argument(value)];
  const left = is(column, 'marker') ? argument(column) : identifier(column);
  const [low, high] = itemsOf(value);
  if (form === 'Between') return [left, ' between ', argument(low), ' and ', argument(high)];
  if (type === 'onBasic' || asColumn)
    return [left, signOf(operator), is(value, 'marker') ? argument(value) : identifier(value)];
  const values = is(value, 'list') ? value.items : [value];
  return [left, signOf(form === 'Basic' || form === 'In' ? operator : undefined), ...values.map(argument)];
}

/** Any operator that sets no bound is written as `<>`. */
const signOf = (operator: unknown) =>
  /^([<>]=?|=)$/.test(String(operator)) ? ` ${String(operator)} ` : ' <> ';

const piecesOfList = (statements: readonly ClauseSnapshot[]): PieceOf<Snapshot>[] =>
  statements.flatMap((statement, i) => {
    const { bool, not } = statement.props;
    const joint = bool === 'or' ? ' or ' : ' and ';
    return [i > 0 ? joint : '', not ? 'not ' : '', ...piecesOfCondition(statement)];
  });

/** One condition of a builder. Its NOT is left out. */
export const tokensOfCondition = (statement: ClauseSnapshot, dialect: Dialect) =>
  tokenisePieces(piecesOfCondition(statement), dialect).tokens;

/** The conditions of one list, such as the ON of a join. */
export const tokensOfConditions = (statements: readonly ClauseSnapshot[], dialect: Dialect) =>
  tokenisePieces(piecesOfList(statements), dialect).tokens;

/** The condition as raw SQL would say that it needs a placeholder: `? is null or …`. */
function guarded(statement: ClauseSnapshot, marker: Marker): ClauseSnapshot {
  const test = argument<Snapshot>({ kind: 'marker', marker });
  const pieces = ['(', test, ' is null or ', ...piecesOfList([statement]), ')'];
  return objectOf(rawCondition('where', statement.props.bool, { kind: 'fragment', pieces }));
}

/** The conditions of some clauses. All those of a `flag()` are guarded, and the fixed ones of an `optional()`. */
function conditionsIn(statements: readonly StatementSnapshot[], ...clauses: Grouping[]): ClauseSnapshot[] {
  return statements.flatMap((statement) => {
    if (statement.kind === 'object') return statementsIn([statement], ...clauses);
    const isFlag = statement.marker.is('flag');
    const marker = isFlag ? statement.marker : statement.statements.map(firstMarker).find(Boolean);
    const dropsItself = (one: ClauseSnapshot) => !isFlag && firstMarker(one)?.is('flag') === false;
    return conditionsIn(statement.statements, ...clauses).map((one) =>
      marker && !dropsItself(one) ? guarded(one, marker) : one,
    );
  });
}

/** A builder's WHERE or HAVING. */
export const tokensOfClause = (
  statements: readonly StatementSnapshot[],
  clause: 'where' | 'having',
  dialect: Dialect,
): SqlTokens => tokensOfConditions(conditionsIn(statements, clause), dialect);
