import { mostVolatile, volatilityOf, type Volatility } from '../../sql/volatility.js';
import type { Dialect } from '../dialects/dialect.js';
import { is } from '../tree/pieces.js';
import { type Snapshot, type StatementSnapshot, isRawSql } from './snapshot.js';
import { tokensOf, type SqlTokens } from './tokens.js';
import { childrenOf } from './walk.js';

function ofPart(part: Snapshot | StatementSnapshot, dialect: Dialect): Volatility | undefined {
  if (part === 'now') return 'clock';
  if (is(part, 'optional')) return mostVolatile(part.statements.map((one) => ofPart(one, dialect)));
  if (isRawSql(part)) return volatilityIn(tokensOf(part, dialect), dialect);
  return mostVolatile(childrenOf(part).map((child) => ofPart(child, dialect)));
}

/** Whether an expression, or a subquery in it, reads the clock or draws a random value. */
export const volatilityIn = (tokens: SqlTokens, dialect: Dialect): Volatility | undefined =>
  volatilityOf(tokens, ({ as, node }) => (as === 'argument' ? ofPart(node, dialect) : undefined));
