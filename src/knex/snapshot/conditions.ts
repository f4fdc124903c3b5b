// A builder's conditions as tokens. Knex puts no brackets around raw SQL, so only all the tokens show what AND and OR join.
import { formOf, type ListName } from '../building/statements.js';
import type { Dialect } from '../dialects/dialect.js';
import { argument, identifier, is, type PieceOf } from '../tree/pieces.js';
import { itemsOf, type ClauseSnapshot, type Snapshot, type StatementSnapshot } from './snapshot.js';
import { tokenisePieces } from './tokens.js';
import { statementsIn } from './walk.js';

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

export function conditionsOfBuilder(
  statements: readonly StatementSnapshot[],
  clause: ListName,
  dialect: Dialect,
) {
  const lists =
    clause === 'on'
      ? statementsIn(statements, 'join').map(({ props }) => itemsOf(props.clauses) as ClauseSnapshot[])
      : [statementsIn(statements, clause)];
  return lists
    .filter((list) => list.length > 0)
    .map((list) => tokenisePieces(piecesOfList(list), dialect).tokens);
}
