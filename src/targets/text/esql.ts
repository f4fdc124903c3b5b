import type { Comparison, Inequality } from '../../conditions/condition.js';
import { isNumeric, toJson } from '../../conditions/field.js';
import { SIGN } from '../../conditions/logic.js';
import { forInequalities, NotSupported } from '../../conditions/operator-table.js';
import { nameOf } from '../target-template.js';
import type { Language, PrintContext, PrintOperator } from './language.js';

export type EsqlParams = (string | number | boolean)[];

const quote = (name: string) => `\`${name.replaceAll('`', '``')}\``;

const marksOf = (comparison: Comparison, context: PrintContext) =>
  comparison.values.map((value) => esql.value(value, comparison, context)).join(', ');

/** LIKE takes no parameter in most versions, and these functions need no escaping. */
const ignoringCase =
  (print: (name: string, text: string) => string): PrintOperator =>
  (comparison, name, context) =>
    print(`TO_LOWER(${name})`, `TO_LOWER(${marksOf(comparison, context)})`);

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
  quoteName: quote,
  operators: {
    eq: (comparison, name, context) =>
      comparison.values.length === 1
        ? `${name} == ${marksOf(comparison, context)}`
        : `${name} IN (${marksOf(comparison, context)})`,
    ...forInequalities<PrintOperator>(
      (bound, name, context) => `${name} ${SIGN[bound.operator as Inequality]} ${marksOf(bound, context)}`,
    ),
    contains: ignoringCase((name, text) => `LOCATE(${name}, ${text}) > 0`),
    starts: ignoringCase((name, text) => `STARTS_WITH(${name}, ${text})`),
    ends: ignoringCase((name, text) => `ENDS_WITH(${name}, ${text})`),
    whole: ignoringCase((name, text) => `${name} == ${text}`),
    pattern: new NotSupported('a pattern as a parameter'),
    null: (_comparison, name) => `${name} IS NULL`,
    empty: (_comparison, name) => `${name} == ""`,
  },
  negation(positive, { operator, field }, name) {
    if (operator === 'null') return `${name} IS NOT NULL`;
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
