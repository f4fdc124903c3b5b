import type { Condition, Group, Search, Test } from '../../conditions/condition.js';
import { toJson } from '../../conditions/field.js';
import { isComparison, negate, OPPOSITE } from '../../conditions/logic.js';
import { GrinderError, unreachable } from '../../errors.js';
import { nameOf } from '../target-template.js';
import { wildcardOf } from '../wildcard.js';

export type Json = Record<string, unknown>;

const mustNot = (query: Json): Json => ({ bool: { must_not: [query] } });

function printPositive(test: Test): Json {
  const name = nameOf(test.field);
  const values = test.values.map(toJson);
  switch (test.operator) {
    case 'eq':
      return values.length === 1 ? { term: { [name]: values[0] } } : { terms: { [name]: values } };
    case 'null':
      return mustNot({ exists: { field: name } });
    case 'empty':
      return { term: { [name]: '' } };
    case 'whole':
      return { term: { [name]: { value: values[0], case_insensitive: true } } };
    case 'starts':
      return { prefix: { [name]: { value: values[0], case_insensitive: true } } };
    case 'contains':
    case 'ends':
    case 'pattern':
      return { wildcard: { [name]: { value: wildcardOf(test, /[*?\\]/g), case_insensitive: true } } };
    default:
      return { range: { [name]: { [test.operator]: values[0] } } };
  }
}

/** `must_not` alone keeps the documents that lack the field, which SQL's negations do not. */
function printTest(test: Test): Json {
  const { negated, operator, field } = test;
  const exists = { exists: { field: nameOf(field) } };
  if (!negated) return printPositive(test);
  if (operator === 'null') return exists;
  if (field.keepNulls) return mustNot(printPositive(test));
  if (isComparison(operator)) return printPositive({ ...test, operator: OPPOSITE[operator] });
  return { bool: { filter: [exists], must_not: [printPositive(test)] } };
}

/** The two ends of a range make one query, so that one of a field's several values has to meet both. */
function asRange(parts: readonly Condition<Json>[]): Json | undefined {
  const [low, high] = parts;
  if (parts.length !== 2 || low?.kind !== 'test' || high?.kind !== 'test') return undefined;
  const isRange =
    low.operator.startsWith('gt') && high.operator.startsWith('lt') && !low.negated && !high.negated;
  if (!isRange || low.field !== high.field) return undefined;
  return {
    range: {
      [nameOf(low.field)]: {
        [low.operator]: toJson(low.values[0]!),
        [high.operator]: toJson(high.values[0]!),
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

function printGroup(group: Group<Condition<Json>>): Json {
  const { kind, parts } = group;
  if (parts.length === 0) return kind === 'all' ? { match_all: {} } : { match_none: {} };
  if (kind === 'any') return { bool: { should: parts.map(printCondition), minimum_should_match: 1 } };
  return asRange(parts) ?? { bool: { [scores(group) ? 'must' : 'filter']: parts.map(printCondition) } };
}

function printSearch({ fields, terms }: Search): Json {
  const matches = (excluded: boolean) =>
    terms
      .filter((term) => term.excluded === excluded)
      .map(({ text, phrase }) => ({
        multi_match: {
          query: text,
          fields: fields.map(nameOf),
          ...(phrase ? { type: 'phrase' } : { operator: 'and' }),
        },
      }));
  const [must, must_not] = [matches(false), matches(true)];
  if (must.length === 1 && must_not.length === 0) return must[0]!;
  return { bool: { ...(must.length > 0 && { must }), ...(must_not.length > 0 && { must_not }) } };
}

export function printCondition(condition: Condition<Json>): Json {
  switch (condition.kind) {
    case 'test':
      return printTest(condition);
    case 'all':
    case 'any':
      return printGroup(condition);
    case 'not': {
      const { part } = condition;
      return part.kind === 'native' || part.kind === 'search'
        ? mustNot(printCondition(part))
        : printCondition(negate(part));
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
