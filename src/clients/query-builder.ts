import type { HasLimits } from '../contract/limits.js';
import { ClientInput } from './client-input.js';
import { COMBINATORS, inOrder, joined, where, type Filter, type Operator } from './filters.js';
import { paramsOf, type ClientParams } from './params.js';

/** What a rule has for its field, its operator or its value before one is chosen. */
const UNCHOSEN = '~';

const by =
  (predicate: string): Operator<ClientInput> =>
  (field, value) =>
    where(field, predicate, value.value());

const inList =
  (predicate: string): Operator<ClientInput> =>
  (field, value) => {
    const values = value.commaList().flatMap((item) => item.value() ?? []);
    return values.length > 0 ? where(field, predicate, values) : undefined;
  };

const between: Operator<ClientInput> = (field, value) => {
  const [from, to] = value.commaList().map((item) => item.value());
  return from === undefined || to === undefined ? undefined : where(field, 'between', inOrder(from, to));
};

const not = (filter: Filter) => filter && { not: filter };

const OPERATORS: Readonly<Record<string, Operator<ClientInput>>> = {
  '=': by('eq'),
  '!=': by('not_eq'),
  '<': by('lt'),
  '>': by('gt'),
  '<=': by('lte'),
  '>=': by('gte'),
  contains: by('like'),
  beginsWith: by('start'),
  endsWith: by('end'),
  doesNotContain: by('not_like'),
  doesNotBeginWith: by('not_start'),
  doesNotEndWith: by('not_end'),
  null: (field) => where(field, 'null', true),
  notNull: (field) => where(field, 'null', false),
  in: inList('in'),
  notIn: inList('not_in'),
  between,
  notBetween: (field, value) => not(between(field, value)),
};

const QUANTIFIERS = { some: 'some', all: 'every', none: 'none' };

const KEYS = [
  'rules',
  'combinator',
  'not',
  'field',
  'operator',
  'value',
  'valueSource',
  'match',
  'muted',
] as const;
type Node = Record<(typeof KEYS)[number], ClientInput>;

function fromRule({ field, operator, value, valueSource, match }: Node, isInList: boolean): Filter {
  const name = field.text() ?? '';
  if (name === UNCHOSEN || (name === '' && !isInList)) return undefined;
  if (!match.isBlank) {
    const quantifier = match.members(['mode'], ['threshold']).mode.among(QUANTIFIERS, 'match mode');
    const filter = fromNode(value, true);
    return filter && { [name]: { [quantifier]: filter } };
  }
  if (operator.text() === UNCHOSEN) return undefined;
  if (!valueSource.isBlank) valueSource.among({ value: true }, 'source of values');
  return operator.among(OPERATORS, 'operator')(name, value);
}

/** With no combinator of the group's, one stands between each two rules, and AND binds tighter than OR. */
function fromRules({ rules, combinator }: Node, isInList: boolean): Filter {
  const items = rules.items();
  if (!combinator.isBlank) {
    const filters = items.map((rule) => fromNode(rule, isInList));
    return joined(combinator.among(COMBINATORS, 'combinator'), filters);
  }
  const runs: Filter[][] = [[]];
  for (const [i, item] of items.entries()) {
    if (i % 2 === 0) runs.at(-1)?.push(fromNode(item, isInList));
    else if (item.among(COMBINATORS, 'combinator') === 'or') runs.push([]);
  }
  return joined(
    'or',
    runs.map((run) => joined('and', run)),
  );
}

function fromNode(sent: ClientInput, isInList: boolean): Filter {
  const node = sent.members(KEYS, ['id', 'path', 'disabled', 'combinatorPreceding']);
  if (node.muted.isTrue()) return undefined;
  const filter = node.rules.isBlank ? fromRule(node, isInList) : fromRules(node, isInList);
  return node.not.isTrue() ? not(filter) : filter;
}

/**
 * Converts a rule group of react-querybuilder into parameters.
 * What it cannot convert is a `ParamError`. Pass the `template` last, to use its limits and not the default ones.
 */
export function fromQueryBuilder(query: unknown, template?: HasLimits): ClientParams {
  return paramsOf({ filters: [fromNode(ClientInput.of(query, template), false)] });
}
