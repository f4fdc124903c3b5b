import compact from 'lodash/compact.js';
import type { Comparison, Condition, Group, Inequality } from '../../../conditions/condition.js';
import {
  forInequalities,
  forPatterns,
  supported,
  type OperatorTable,
} from '../../../conditions/operator-table.js';
import { refusePast, type Limits } from '../../../contract/limits.js';
import { GrinderError, unreachable } from '../../../errors.js';
import { CLAUSES_OF_NUMBER } from '../../clauses.js';
import { asRange } from '../../ranges.js';
import { nameOf } from '../../target-template.js';
import { withExactEquality } from '../../times.js';
import type { Json } from '../json.js';
import type { Score } from '../layouts/layout.js';
import { printText } from './patterns.js';
import { printSearch } from './search.js';
import { hasTimes, isFinerThanMilliseconds, printBound, printValue } from './times.js';

export interface PrintOptions {
  readonly limits: Limits;
  readonly score: Score;
  /** Whether an OR is the developer's `anyOf()`, in which each part that matches adds to the score. */
  readonly addsScores: boolean;
}

const mustNot = (query: Json): Json => ({ bool: { must_not: [query] } });
const exists = (field: string): Json => ({ exists: { field } });

/** `must_not` alone keeps the documents that lack the field, which SQL's negations do not. */
const negated = (query: Json, name: string, keepNulls: boolean): Json =>
  keepNulls ? mustNot(query) : { bool: { filter: [exists(name)], must_not: [query] } };

/** A `bool` of filters scores 0. This gives it the score of any other condition. */
export const withScore = (query: Json): Json => ({ constant_score: { filter: query } });

/** For `withRanges`. */
export const expand = (condition: Condition): Condition =>
  condition.kind === 'comparison'
    ? withExactEquality(condition, (value) => isFinerThanMilliseconds(value, condition))
    : condition;

function printRange(bounds: readonly (Comparison | undefined)[], name: string): Json {
  const entries = compact(bounds).map((bound) =>
    printBound(bound.operator as Inequality, bound.values[0]!, bound),
  );
  return { range: { [name]: Object.fromEntries(entries) } };
}

function printEquality(comparison: Comparison, name: string, limits: Limits): Json {
  const values = comparison.values.map((value) => printValue(value, comparison, true));
  // The count of a whole query's clauses cannot tell times since 1970 from other numbers.
  if (hasTimes(comparison))
    refusePast(limits, 'clauses', values.length * CLAUSES_OF_NUMBER, comparison.field.name);
  return values.length === 1 ? { term: { [name]: values[0] } } : { terms: { [name]: values } };
}

type Print = (comparison: Comparison, name: string, limits: Limits) => Json;

/** Each prints its comparison as if it were not negated. */
export const OPERATORS: OperatorTable<Print> = {
  eq: printEquality,
  ...forInequalities<Print>((bound, name) => printRange([bound], name)),
  ...forPatterns<Print>((comparison, _name, limits) => printText(comparison, limits)),
  null: (_comparison, name) => mustNot(exists(name)),
  empty: (_comparison, name) => ({ term: { [name]: '' } }),
};

function printComparison(comparison: Comparison, limits: Limits): Json {
  const { operator, field } = comparison;
  const name = nameOf(field);
  const query = supported(OPERATORS[operator])(comparison, name, limits);
  if (!comparison.negated) return query;
  return operator === 'null' ? exists(name) : negated(query, name, field.keepNulls);
}

/** Whether a part has a score of its own, which `filter` would throw away. */
function scores(condition: Condition<Json>): boolean {
  if ('parts' in condition) return condition.parts.some(scores);
  return condition.kind === 'search'
    ? condition.terms.some(({ excluded }) => !excluded)
    : condition.kind === 'native';
}

/** Whether it is an OR whose parts rank the hits. A request's OR only filters them. */
const addsUp = (condition: Condition<Json>, { addsScores }: PrintOptions) =>
  condition.kind === 'any' && (addsScores || scores(condition)) && !asRange(condition);

function printGroup(group: Group<Condition<Json>>, options: PrintOptions): Json {
  const { kind, parts } = group;
  if (parts.length === 0) return kind === 'all' ? { match_all: {} } : { match_none: {} };
  const score = addsUp(group, options) && options.score !== 'ignored' ? 'needed' : 'ignored';
  const queries = parts.map((part) => printCondition(part, { ...options, score, addsScores: false }));
  if (kind === 'any') return { bool: { should: queries, minimum_should_match: 1 } };
  return { bool: { [scores(group) ? 'must' : 'filter']: queries } };
}

function printQuery(condition: Condition<Json>, options: PrintOptions): Json {
  const range = 'parts' in condition && asRange(condition);
  if (range) {
    const query = printRange([range.lower, range.upper], range.name);
    return range.negated ? negated(query, range.name, range.keepNulls) : query;
  }
  switch (condition.kind) {
    case 'comparison':
      return printComparison(condition, options.limits);
    case 'all':
    case 'any':
      return printGroup(condition, options);
    case 'not':
      return mustNot(printQuery(condition.part, options));
    case 'search':
      return printSearch(condition);
    case 'native':
      return condition.content;
    case 'custom':
    case 'exists':
    case 'fullText':
    case 'picks':
    case 'sorted':
    case 'switchedOff':
      throw new GrinderError(`A condition of the kind ${condition.kind} is for Knex only`);
    default:
      return unreachable(condition);
  }
}

/** Takes a condition that `withRanges` has rewritten. However many filters it joins, it scores as one does. */
export function printCondition(condition: Condition<Json>, options: PrintOptions): Json {
  const query = printQuery(condition, options);
  const hasScore = scores(condition) || addsUp(condition, options);
  return options.score === 'needed' && !hasScore && 'bool' in query ? withScore(query) : query;
}
