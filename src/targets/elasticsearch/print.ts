import type { Condition, Group, Comparison } from '../../conditions/condition.js';
import { toJson, toText } from '../../conditions/field.js';
import { isInequality, negate, OPPOSITE } from '../../conditions/logic.js';
import type { Limits } from '../../contract/limits.js';
import { GrinderError, unreachable } from '../../errors.js';
import { nameOf } from '../target-template.js';
import type { Json } from './part.js';
import { printSearch, printText } from './text.js';

const mustNot = (query: Json): Json => ({ bool: { must_not: [query] } });

/** For `gt`, `lte` and equality, Elasticsearch fills the missing fraction of a time with nines. */
export function valuesOf({ type, values }: Comparison, operator: string): unknown[] {
  const isRounded = type === 'datetime' && operator !== 'gte' && operator !== 'lt';
  return values.map((value) => (isRounded ? toText(value).replace(/(:\d\d)Z$/, '$1.000Z') : toJson(value)));
}

function printPositive(comparison: Comparison, limits: Limits): Json {
  const name = nameOf(comparison.field);
  const values = valuesOf(comparison, comparison.operator);
  switch (comparison.operator) {
    case 'eq':
      return values.length === 1 ? { term: { [name]: values[0] } } : { terms: { [name]: values } };
    case 'null':
      return mustNot({ exists: { field: name } });
    case 'empty':
      return { term: { [name]: '' } };
    case 'whole':
    case 'starts':
    case 'contains':
    case 'ends':
    case 'pattern':
      return printText(comparison, limits);
    default:
      return { range: { [name]: { [comparison.operator]: values[0] } } };
  }
}

/** `must_not` alone keeps the documents that lack the field, which SQL's negations do not. */
function printComparison(comparison: Comparison, limits: Limits): Json {
  const { negated, operator, field } = comparison;
  const exists = { exists: { field: nameOf(field) } };
  if (!negated) return printPositive(comparison, limits);
  if (operator === 'null') return exists;
  if (field.keepNulls) return mustNot(printPositive(comparison, limits));
  if (isInequality(operator)) return printPositive({ ...comparison, operator: OPPOSITE[operator] }, limits);
  return { bool: { filter: [exists], must_not: [printPositive(comparison, limits)] } };
}

/** The two ends of a range make one query, so that one of a field's several values has to meet both. */
function asRange(parts: readonly Condition<Json>[]): Json | undefined {
  const [low, high] = parts;
  if (parts.length !== 2 || low?.kind !== 'comparison' || high?.kind !== 'comparison') return undefined;
  const isRange =
    low.operator.startsWith('gt') && high.operator.startsWith('lt') && !low.negated && !high.negated;
  if (!isRange || low.field !== high.field) return undefined;
  return {
    range: {
      [nameOf(low.field)]: {
        [low.operator]: valuesOf(low, low.operator)[0],
        [high.operator]: valuesOf(high, high.operator)[0],
      },
    },
  };
}

/** Whether a part has a score of its own, which `filter` would throw away. */
function scores(condition: Condition<Json>): boolean {
  return 'parts' in condition
    ? condition.parts.some(scores)
    : condition.kind === 'search' || condition.kind === 'native';
}

function printGroup(group: Group<Condition<Json>>, limits: Limits): Json {
  const { kind, parts } = group;
  const printed = () => parts.map((part) => printCondition(part, limits));
  if (parts.length === 0) return kind === 'all' ? { match_all: {} } : { match_none: {} };
  if (kind === 'any') return { bool: { should: printed(), minimum_should_match: 1 } };
  return asRange(parts) ?? { bool: { [scores(group) ? 'must' : 'filter']: printed() } };
}

export function printCondition(condition: Condition<Json>, limits: Limits): Json {
  switch (condition.kind) {
    case 'comparison':
      return printComparison(condition, limits);
    case 'all':
    case 'any':
      return printGroup(condition, limits);
    case 'not': {
      const { part } = condition;
      return part.kind === 'native' || part.kind === 'search'
        ? mustNot(printCondition(part, limits))
        : printCondition(negate(part), limits);
    }
    case 'search':
      return printSearch(condition);
    case 'native':
      return condition.content;
    case 'custom':
    case 'exists':
    case 'picks':
      throw new GrinderError(`A condition of the kind ${condition.kind} is for Knex only`);
    default:
      return unreachable(condition);
  }
}
