import type { Comparison, Inequality, TextOperator } from '../../conditions/condition.js';
import { isNumeric, toJson, type Value } from '../../conditions/field.js';
import { casesOf } from '../../conditions/letter-cases.js';
import { isInequality, OPPOSITE, SIGN } from '../../conditions/logic.js';
import { forInequalities, forPatterns, NotSupported } from '../../conditions/operator-table.js';
import { patternPieces, regexSyntax } from '../../conditions/pattern.js';
import { paramError } from '../../errors.js';
import { nameOf } from '../target-template.js';
import {
  bracket,
  cannot,
  toDigits,
  type Language,
  type PrintContext,
  type PrintOperator,
} from './language.js';

export type InfluxParams = Record<string, string | number | boolean>;

// InfluxDB keeps times as 64-bit nanoseconds, and refuses a time outside them.
const FIRST = '1677-09-22T00:00:00Z';
const LAST = '2262-04-11T00:00:00Z';

const quote = (name: string) => (name === 'time' ? name : `"${name.replace(/["\\]/g, '\\$&')}"`);
const bind = (value: unknown, { bound }: PrintContext) => `$p${bound.push(value) - 1}`;

/** Most versions take no regular expression as a parameter. Within a literal, only a slash could end it early. */
function regexOf(operator: TextOperator, text: string): string {
  const syntax = regexSyntax(casesOf);
  const pattern = patternPieces(operator, text, syntax).join('.*');
  const byCode = (found: string) => `\\x${found.at(-1)!.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `/(?s)^${pattern.replace(/\\\\|\/|\p{Cc}/gu, byCode)}$/`;
}

function refuseOredTimes(
  { field, operator, negated, values }: Comparison,
  name: string,
  { underOr }: PrintContext,
): void {
  if (name === 'time' && (underOr || (operator === 'eq' && (negated || values.length > 1))))
    throw paramError(field.name, 'not_allowed', 'must be one range: InfluxQL cannot join times by OR');
}

const printBound: PrintOperator = (bound, name, context) => {
  refuseOredTimes(bound, name, context);
  const operator = bound.operator as Inequality;
  return `${name} ${SIGN[bound.negated ? OPPOSITE[operator] : operator]} ${influxql.value(bound.values[0]!, bound, context)}`;
};

/** For `=` and `=~`, each with its negation. */
const matching =
  (
    signs: readonly [string, string],
    sideOf: (value: Value, comparison: Comparison, context: PrintContext) => string,
  ): PrintOperator =>
  (comparison, name, context) => {
    refuseOredTimes(comparison, name, context);
    const { field, negated, values } = comparison;
    const comparisons = values.map(
      (value) => `${name} ${signs[Number(negated)]} ${sideOf(value, comparison, context)}`,
    );
    if (!negated) return bracket(comparisons, 'OR');
    // A missing tag reads as empty text, and SQL's negations leave it out.
    const isText =
      !field.keepNulls && !isNumeric(comparison) && values.every((value) => typeof value === 'string');
    return bracket(isText ? [...comparisons, `${name} != ''`] : comparisons, 'AND');
  };

const MISSING = new NotSupported('a comparison for a missing value');

export const influxql: Language<InfluxParams> = {
  name: 'InfluxQL',
  lacks: ['list', 'path', 'nullAs'],
  lineComment: /--/,
  always: 'true',
  never: 'false',
  where: 'WHERE',
  not: undefined,
  objection(field, { operators, name }) {
    const isTime = nameOf(field) === 'time';
    if (field.keepNulls) return cannot('InfluxQL', MISSING.what);
    if (isTime !== (field.type === 'datetime') || field.type === 'date')
      return "must have the type 'datetime' if, and only if, it is time";

    if (isTime && /^(in|not_)|_any$/.test(name)) return cannot('InfluxQL', 'times joined by OR');
    const isOrdered = isTime || isNumeric(field);
    return operators.some(isInequality) && !isOrdered
      ? 'needs a numeric type: InfluxQL compares only numbers and time'
      : undefined;
  },
  quoteName: quote,
  operators: {
    eq: matching(['=', '!='], (...args) => influxql.value(...args)),
    ...forInequalities(printBound),
    ...forPatterns(
      matching(['=~', '!~'], (text, { operator }) => regexOf(operator as TextOperator, text as string)),
    ),
    null: MISSING,
    empty: MISSING,
  },
  value(value, typed, context) {
    if (typed.type === 'datetime' && value < FIRST) return bind(FIRST, context);
    if (typed.type === 'datetime') return bind(value > LAST ? LAST : value, context);
    // JSON would round a long number, and the server cannot read an exponent in one.
    const isAwkward =
      (isNumeric(typed) && typeof value === 'string') ||
      (typeof value === 'number' && String(value).includes('e-'));
    return isAwkward ? toDigits(value) : bind(toJson(value), context);
  },
  params: (bound) => Object.fromEntries(bound.map((value, i) => [`p${i}`, value])) as InfluxParams,
  sorting: {
    opens: /\s*\bORDER\s+BY\s*$/i,

    accepts: (name) => name === 'time',
    print: ({ direction = 'asc' }) => `time ${direction.toUpperCase()}`,
  },
  limiting: {
    opens: /\s*\bS?(?:LIMIT|OFFSET)\s*$/i,
    // LIMIT 0 would keep all the rows.
    least: (keyword) => (/limit/i.test(keyword) ? 1 : 0),
    page: (from, size) => `LIMIT ${size}${from > 0 ? ` OFFSET ${from}` : ''}`,
  },
};
