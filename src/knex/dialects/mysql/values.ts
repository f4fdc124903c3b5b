import { Trait } from '../../../conditions/condition.js';
import { isNumeric, toText, type Value } from '../../../conditions/field.js';
import { sql, type Sql } from '../../building/sql.js';
import {
  binderFor,
  type Binder,
  type Compared,
  type ComparisonShape,
  type UntypedComparisons,
  type Values,
} from '../parts/values.js';
import { AS_GIVEN, isWide, NUMBER_TEXT, standard } from '../standard/index.js';
import { JSON_NUMBERS, jsonAsText } from './json.js';

// Text would be compared as a double, and lose its last digits.
export const DECIMAL: Binder = { mark: 'cast(? as decimal(65, 30))' };
const FLOAT: Binder = { mark: 'cast(? as float)' };

// `text_column = 0` matches nearly every row; text is converted to any column's type without harm.
const UNTYPED: Binder = {
  mark: '?',
  convert: (value) => (value instanceof Date ? value : String(typeof value === 'boolean' ? +value : value)),
};

function mysqlNumber(comparison: ComparisonShape): Binder {
  if (comparison.field.storage === 'float') return FLOAT;
  return isWide(comparison) ? DECIMAL : AS_GIVEN;
}

/** MySQL 8.4 shows and sorts a quotient with four decimals, but compares it with nine. */
export const asShown = (expression: Sql): Sql => sql`cast(concat(${expression}) as decimal(65, 30))`;

const hasFraction = ({ traits }: ComparisonShape) => (traits & Trait.fraction) !== 0;

const isFineTime = (comparison: ComparisonShape) => comparison.type === 'time' && hasFraction(comparison);

/** In raw SQL the column cannot be cast. MySQL rounds a constant, but not the result of an aggregate. */
const UNROUNDED_TIME: Binder = { mark: '(select max(cast(? as time(6))))' };

function comparable({ column, comparison, origin }: Compared): Sql {
  // MySQL would round the value to the column's precision.
  if (isFineTime(comparison)) return sql`cast(${column} as time(6))`;
  const isQuotient = origin.hasQuotient === true || comparison.field.aggregate === 'avg';
  return isQuotient && comparison.operator === 'eq' && isNumeric(comparison) ? asShown(column) : column;
}

/** Other text is greater than every number. */
const AS_JSON_NUMBER: Binder = {
  ...DECIMAL,
  convert: (value: Value) => (NUMBER_TEXT.test(toText(value)) ? toText(value) : '9'.repeat(35)),
};
const AS_JSON_TEXT: Binder = { mark: '?', convert: toText };

/** Text never equals a number in JSON, and a number never equals text there. */
const untyped: UntypedComparisons = {
  neededFor: 'json',
  compare: (column, compare) => [
    sql`case when json_type(${column}) in (${JSON_NUMBERS})`,
    sql` then ${compare(sql`cast(${column} as decimal(65, 30))`, AS_JSON_NUMBER)}`,
    sql` else ${compare(jsonAsText(column), AS_JSON_TEXT)} end`,
  ],
};

export const mysqlValues: Values = {
  ...standard.values,
  maxBindings: 65_535,
  binders: {
    ...standard.values.binders,
    any: UNTYPED,
    integer: mysqlNumber,
    number: mysqlNumber,
    time: { mark: 'cast(? as time(6))' },
  },
  comparable,
  bareBinder: (comparison, use) =>
    use === 'compared' && isFineTime(comparison) ? UNROUNDED_TIME : binderFor(comparison, mysqlValues),
  roundsEquality: hasFraction,
  untyped,
  jsonAsText,
  asHex: (column) => sql`hex(${column})`,
  inNothing: (negated) => `${negated ? ' not' : ''} in (select null from dual where 1 = 0)`,
};
