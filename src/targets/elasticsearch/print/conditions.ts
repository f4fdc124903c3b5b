import compact from 'lodash/compact.js';
import type { Comparison, Condition, Exists, Group, Inequality } from '../../../conditions/condition.js';
import {
  forInequalities,
  forPatterns,
  supported,
  type OperatorTable,
} from '../../../conditions/operator-table.js';
import { refusePast, type Limits } from '../../../contract/limits.js';
import { GrinderError, unreachable } from '../../../errors.js';
import { CLAUSES_OF_NUMBER } from '../../clauses.js';
import { asRange, withRanges, type Rewriting } from '../../ranges.js';
import { nameOf } from '../../target-template.js';
import { withExactEquality } from '../../times.js';
import { exists, mustNot, type Json } from '../json.js';
import type { Score } from '../layouts/layout.js';
import { ISO_FORMAT } from '../mapping/field-types.js';
import type { MappedField } from '../mapping/mapped-field.js';
import type { Mapping } from '../mapping/mapping.js';
import { fitToField } from '../mapping/values.js';
import { printText } from './patterns.js';
import { printSearch } from './search.js';
import { hasTimes, isFinerThanMilliseconds, printBound, printValue } from './times.js';

export interface PrintOptions {
  readonly limits: Limits;
  readonly mapping: Mapping;
  /** Set within a `nested` query. */
  readonly nestedPath: string | undefined;
  readonly score: Score;
  /** Whether an OR is the developer's `anyOf()`, in which each part that matches adds to the score. */
  readonly addsScores: boolean;
}

export const hasValue = ({ name, presenceName = name }: MappedField): Json => exists(presenceName);

/** `must_not` alone keeps the documents that lack the field, which SQL's negations do not. */
const negated = (query: Json, mapped: MappedField, keepNulls: boolean): Json =>
  keepNulls ? mustNot(query) : { bool: { filter: [hasValue(mapped)], must_not: [query] } };

/** A `bool` of filters scores 0. This gives it the score of any other condition. */
export const withScore = (query: Json): Json => ({ constant_score: { filter: query } });

/** For `withRanges`. */
export function rewritingFor(mapping: Mapping, limits: Limits): Rewriting {
  function expand(condition: Condition): Condition {
    if (condition.kind === 'exists')
      return { ...condition, part: withRanges([condition.part], rewriting)[0] };
    if (condition.kind !== 'comparison') return condition;
    const mapped = mapping.of(condition.field);
    const fitted = fitToField(condition, mapped);
    // Only a range can be told the format of its values.
    return withExactEquality(
      fitted,
      (value) => hasOwnFormat(mapped) || isFinerThanMilliseconds(value, fitted),
    );
  }
  const rewriting = { expand, limits };
  return rewriting;
}

const hasOwnFormat = ({ kind, settings }: MappedField) => kind === 'date' && settings.format !== undefined;

function printRange(bounds: readonly Comparison[], mapped: MappedField): Json {
  const entries = bounds.map((bound) => printBound(bound.operator as Inequality, bound.values[0]!, bound));
  const format = hasOwnFormat(mapped) && { format: ISO_FORMAT };
  return { range: { [mapped.name]: { ...Object.fromEntries(entries), ...format } } };
}

function printEquality(comparison: Comparison, { name }: MappedField, limits: Limits): Json {
  const values = comparison.values.map((value) => printValue(value, comparison, true));
  // The count of a whole query's clauses cannot tell times since 1970 from other numbers.
  if (hasTimes(comparison))
    refusePast(limits, 'clauses', values.length * CLAUSES_OF_NUMBER, comparison.field.name);
  return values.length === 1 ? { term: { [name]: values[0] } } : { terms: { [name]: values } };
}

type Print = (comparison: Comparison, mapped: MappedField, limits: Limits) => Json;

/** Each prints its comparison as if it were not negated. */
export const OPERATORS: OperatorTable<Print> = {
  eq: printEquality,
  ...forInequalities<Print>((bound, mapped) => printRange([bound], mapped)),
  ...forPatterns<Print>(printText),
  null: (_comparison, mapped) => mustNot(hasValue(mapped)),
  empty: (_comparison, { name }) => ({ term: { [name]: '' } }),
};

function printComparison(comparison: Comparison, { mapping, limits }: PrintOptions): Json {
  const { operator, field } = comparison;
  const mapped = mapping.of(field);
  const query = supported(OPERATORS[operator])(comparison, mapped, limits);
  if (!comparison.negated) return query;
  return operator === 'null' ? hasValue(mapped) : negated(query, mapped, field.keepNulls);
}

/** Some child of a `nested` field passes. */
function printExists({ relation, part, negated: isNone }: Exists, options: PrintOptions): Json {
  const path = nameOf(relation);
  const inner = { ...options, nestedPath: path, score: 'ignored', addsScores: false } as const;
  const query = {
    nested: { path, query: part ? printCondition(part, inner) : { match_all: {} }, score_mode: 'none' },
  };
  return isNone ? mustNot(query) : query;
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
    const mapped = options.mapping.find(range.name)!;
    const query = printRange(compact([range.lower, range.upper]), mapped);
    return range.negated ? negated(query, mapped, range.keepNulls) : query;
  }
  switch (condition.kind) {
    case 'comparison':
      return printComparison(condition, options);
    case 'exists':
      return printExists(condition, options);
    case 'all':
    case 'any':
      return printGroup(condition, options);
    case 'not':
      return mustNot(printQuery(condition.part, options));
    case 'search':
      return printSearch(condition, options.mapping, options.nestedPath);
    case 'native':
      return condition.content;
    case 'custom':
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
  return options.score === 'needed' && !hasScore && ('bool' in query || 'nested' in query)
    ? withScore(query)
    : query;
}
