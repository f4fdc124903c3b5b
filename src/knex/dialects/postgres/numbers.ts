// A bare parameter takes the column's type, and a fraction or a value past the column's range would be an error.
import { Trait } from '../../../conditions/condition.js';
import type { ValueUse } from '../../../sql/surroundings.js';
import { sql, type Sql } from '../../building/sql.js';
import type { Binder, Compared, ComparisonShape, Origin, Values } from '../parts/values.js';
import { AS_GIVEN } from '../standard/index.js';

const BIGINT: Binder = { mark: 'cast(? as bigint)' };
const INTEGER: Binder = { mark: 'cast(? as integer)' };
const NUMERIC: Binder = { mark: 'cast(? as numeric)' };
const REAL: Binder = { mark: 'cast(? as real)' };

const DECIMAL_TEXT = String.raw`'^\s*[-+]{0,1}(\d+\.{0,1}\d*|\.\d+)([eE][-+]{0,1}\d{1,3}){0,1}\s*$'`;

export function numberBinder(comparison: ComparisonShape): Binder {
  if (comparison.field.storage === 'float') return REAL;
  return comparison.traits & Trait.fraction ? NUMERIC : BIGINT;
}

/** As a literal would be typed: `round`, `substr` and date arithmetic take no bigint. A large product needs one. */
export function bareNumberBinder(comparison: ComparisonShape, use: ValueUse, binder: Binder): Binder {
  if (binder !== BIGINT) return binder;
  if (use === 'quotient' && comparison.type === 'number') return NUMERIC;
  const fits =
    use === 'constantFactor' ? comparison.traits === 0 : (comparison.traits & ~Trait.beyond16Bits) === 0;
  return fits && (use === 'argument' || use === 'constantFactor') ? INTEGER : binder;
}

/** A `number` column may be `money`, which compares with no other type. */
const mayBeMoney = ({ type, field }: ComparisonShape, { yields, numeric }: Origin) =>
  type === 'number' &&
  !field.choices &&
  field.storage === undefined &&
  !field.epoch &&
  !yields &&
  !numeric &&
  !field.aggregate;

export function comparableNumber({ column, comparison, origin, isList }: Compared): Sql {
  if (origin.yields === 'text')
    return sql`case when ${column} ~ ${DECIMAL_TEXT} then cast(${column} as numeric) end`;
  const isCast =
    comparison.field.storage === 'money' ||
    (isList && mayBeMoney(comparison, origin) && comparison.traits & Trait.fraction);
  return isCast ? sql`cast(${column} as numeric)` : column;
}

/**
 * A small whole number fits any numeric column, and is bound as it is. For the others, the CASE is a 1 of the column's own type,
 * so the product is money beside money and exact beside any number. The planner folds it to a constant, and the column's index serves.
 */
export const numberOperand: NonNullable<Values['operand']> = (
  { column, comparison, origin, isList },
  bind,
) => {
  if (!mayBeMoney(comparison, origin)) return undefined;
  if (comparison.traits === 0) return bind(AS_GIVEN);
  if (isList) return undefined;
  return sql`case when false then ${column} else '1' end * ${bind(numberBinder(comparison))}`;
};
