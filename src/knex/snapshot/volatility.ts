import { mostVolatile, volatilityOf, type Volatility } from '../../sql/volatility.js';
import type { Dialect } from '../dialects/dialect.js';
import { is } from '../tree/pieces.js';
import { type Snapshot, type StatementSnapshot, isRawSql } from './snapshot.js';
import { tokensOf, type SqlTokens } from './tokens.js';
import { childrenOf } from './walk.js';

/** Whether a query, or a part of one, reads the clock or draws a random value. */
export function volatilityOfPart(
  part: Snapshot | StatementSnapshot,
  dialect: Dialect,
): Volatility | undefined {
  if (part === 'now') return 'clock';
  if (is(part, 'optional')) return mostVolatile(part.statements.map((one) => volatilityOfPart(one, dialect)));
  if (isRawSql(part)) return volatilityIn(tokensOf(part, dialect), dialect);
  return mostVolatile(childrenOf(part).map((child) => volatilityOfPart(child, dialect)));
}

/** The same for an expression, with its subqueries. */
export const volatilityIn = (tokens: SqlTokens, dialect: Dialect): Volatility | undefined =>
  volatilityOf(tokens, ({ as, node }) => (as === 'argument' ? volatilityOfPart(node, dialect) : undefined));
