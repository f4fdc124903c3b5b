import type { Comparison } from '../../conditions/condition.js';
import { isNumeric, toJson } from '../../conditions/field.js';
import { isInequality, SIGN } from '../../conditions/logic.js';
import { nameOf } from '../target-template.js';
import { cannot } from './language.js';
import type { Language, Output } from './language.js';

export type EsqlParams = (string | number | boolean)[];

const quote = (name: string) => `\`${name.replaceAll('`', '``')}\``;

function printPositive(comparison: Comparison, name: string, output: Output): string {
  const { operator, values } = comparison;
  const marks = values.map((value) => esql.value(value, comparison, output));
  if (isInequality(operator)) return `${name} ${SIGN[operator]} ${marks[0]}`;
  if (operator === 'eq')
    return marks.length === 1 ? `${name} == ${marks[0]}` : `${name} IN (${marks.join(', ')})`;
  if (operator === 'empty') return `${name} == ""`;
  if (operator === 'whole') return `TO_LOWER(${name}) == TO_LOWER(${marks[0]})`;
  // LIKE takes no parameter in most versions, and these functions need no escaping.
  const operands = `(TO_LOWER(${name}), TO_LOWER(${marks[0]}))`;
  return operator === 'contains' ? `LOCATE${operands} > 0` : `${operator.toUpperCase()}_WITH${operands}`;
}

export const esql: Language<EsqlParams> = {
  name: 'ES|QL',
  lacks: ['list'],
  // The parser stops at 400, and the developer's own expressions need some room.
  mostDepth: 350,
  needsWholeDays: true,
  lineComment: /\/\//,
  always: 'true',
  never: 'false',
  where: '| WHERE',
  separator: /\|\s*$/,
  not: (bracketed) => `NOT ${bracketed}`,
  objection: (_field, { operators }) =>
    operators.includes('pattern') ? cannot('ES|QL', 'a pattern as a parameter') : undefined,
  comparison(comparison, output) {
    const { field, operator, negated } = comparison;
    const name = quote(nameOf(field));
    if (operator === 'null') return `${name} IS ${negated ? 'NOT ' : ''}NULL`;
    const positive = printPositive(comparison, name, output);
    if (!negated) return positive;
    return field.keepNulls ? `(NOT (${positive}) OR ${name} IS NULL)` : `NOT (${positive})`;
  },
  value(value, typed, { bound }) {
    bound.push(toJson(value));
    if (typed.type === 'date' || typed.type === 'datetime' || value instanceof Date) return 'TO_DATETIME(?)';
    if (!isNumeric(typed) || typeof value !== 'string') return '?';
    return value.includes('.') ? 'TO_DOUBLE(?)' : 'TO_LONG(?)';
  },
  params: (bound) => [...bound] as EsqlParams,
  sorting: {
    opens: /\s*\|\s*SORT\s*$/i,
    continues: /(?<=\|\s*SORT\s[^|]*),\s*$/i,
    accepts: () => true,
    print: ({ field, direction = 'asc', nulls }) =>
      `${quote(nameOf(field))} ${`${direction}${nulls ? ` nulls ${nulls}` : ''}`.toUpperCase()}`,
  },
  limiting: {
    opens: /\s*\|\s*LIMIT\s*$/i,
    least: () => 0,
    page: (from, size) => (from === 0 ? `| LIMIT ${size}` : undefined),
  },
};
