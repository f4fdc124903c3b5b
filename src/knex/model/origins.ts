import {
  hasQuotient,
  isAggregate,
  isCountSumOrAverage,
  isWindow,
  resultTypeOf,
  resultTypeOfAny,
} from '../../sql/expressions.js';
import { mostVolatile } from '../../sql/volatility.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Origin } from '../dialects/parts/values.js';
import type { SqlTokens } from '../snapshot/tokens.js';
import { volatilityIn } from '../snapshot/volatility.js';

// What is known of a computed column, from its own SQL and from the columns that it is made of.

export const STORED: Origin = { computed: false, numeric: false, yields: undefined };
export const COMPUTED: Origin = { computed: true, numeric: false, yields: undefined };

/** Whether an expression has an aggregate or a window function in it, or a column that is one. */
export const holdsAggregate = (tokens: SqlTokens, columns: readonly Origin[]) =>
  isAggregate(tokens) || isWindow(tokens) || columns.some((column) => column.isAggregate);

/** `columns` are the origins of the columns in it. */
export function originOfExpression(tokens: SqlTokens, columns: readonly Origin[], dialect: Dialect): Origin {
  return {
    computed: true,
    numeric: isCountSumOrAverage(tokens),
    yields: resultTypeOf(tokens),
    isAggregate: holdsAggregate(tokens, columns),
    hasQuotient: hasQuotient(tokens) || columns.some((column) => column.hasQuotient),
    volatility: mostVolatile([volatilityIn(tokens, dialect), ...columns.map(({ volatility }) => volatility)]),
  };
}

/** One result column, from what it is in each arm. */
export function originOfUnion(arms: readonly Origin[]): Origin {
  const types = arms.map(({ yields }) => yields);
  return {
    computed: arms.some(({ computed }) => computed),
    numeric: arms.every(({ numeric }) => numeric),
    yields: types.every((type) => type === 'json') ? 'json' : resultTypeOfAny(types),
    isAggregate: arms.some((arm) => arm.isAggregate),
    hasQuotient: arms.some((arm) => arm.hasQuotient),
    volatility: mostVolatile(arms.map(({ volatility }) => volatility)),
  };
}
