import uniq from 'lodash/uniq.js';
import { comparison, sizeTrait, typedComparison, type Picks } from '../conditions/condition.js';
import { isNumeric, LAST_INSTANT, Span, type Field, type Value } from '../conditions/field.js';
import { predicateTable, type BuiltInName } from '../conditions/predicate-table.js';
import type { ChoiceKind, Predicate } from '../conditions/predicate.js';
import { isSchema } from '../placeholders/check-spec.js';
import { Marker, type NamedMark } from '../placeholders/marker.js';
import type { StandardSchema } from '../values/schema.js';

type Edge = 'first' | 'last';

/** The microsecond before an instant. */
const justBefore = (instant: string) => new Date(Date.parse(instant) - 1).toISOString().replace('Z', '999Z');

function edgeOf({ instants, ...days }: Span, edge: Edge, { type, epoch }: Field): string {
  if ((type === 'date' && !epoch) || !instants) return days[edge];
  if (edge === 'first') return instants.start;
  return instants.end === LAST_INSTANT ? LAST_INSTANT : justBefore(instants.end);
}

/** Carries a `value()` to its site as the values of a comparison. A span stands for one of its edges. */
function carrier(takes: Predicate['takes'], edge: Edge = 'first'): Predicate {
  return {
    name: takes === 'one' ? 'eq' : 'in',
    takes,
    splitsText: takes === 'list',
    operators: [],
    edge,
    fits: () => true,
    build(field, operands) {
      const values = operands.map((operand) =>
        operand instanceof Span ? edgeOf(operand, edge, field) : operand,
      );
      const carried = field.epoch
        ? typedComparison(field, 'eq', false, 'datetime', values as Value[])
        : comparison(field, 'eq', false, values);
      return isNumeric(carried)
        ? { ...carried, traits: carried.traits | sizeTrait(carried.values) }
        : carried;
    },
  };
}

export const ONE_VALUE = carrier('one');
/** For `a <= ?` and `a > ?`, where a span means its last day or instant. */
export const END_OF_VALUE = carrier('one', 'last');
export const LIST_OF_VALUES = carrier('list');

/** Carries two comparisons, for a target that needs all of a span: one with the first edges, and one with the last. */
export function bothEdgesOf(takes: Predicate['takes']): Predicate {
  const edges = [carrier(takes), carrier(takes, 'last')];
  return {
    ...carrier(takes),
    build: (...args) => ({ kind: 'all', parts: edges.map((edge) => edge.build(...args)) }),
  };
}

/** Knex computes with a LIMIT and an OFFSET on some databases, so it has to be given the number itself. */
export const ROW_COUNT: Predicate = {
  ...ONE_VALUE,
  build: (_field, [count]) => ({ kind: 'picks', picks: [count as number] }),
};

/** Turns the keys of a choice's options into their numbers, in the request's order. */
export function choicePredicate(many: boolean, chooses: ChoiceKind): Predicate {
  return {
    ...(many ? LIST_OF_VALUES : ONE_VALUE),
    chooses,
    build: ({ choices = [] }, keys) =>
      keys.length === 0
        ? { kind: 'switchedOff' }
        : { kind: 'picks', picks: uniq(keys).map((key) => choices.indexOf(key as string)) },
  };
}

/** What fills the site of a flag's callback. */
export const PICKED: Picks = { kind: 'picks', picks: [0] };

/** Fills a flag's site if it is true. */
export const FLAG: Predicate = {
  ...ONE_VALUE,
  takes: 'flag',
  build: (_field, [isTrue]) => (isTrue ? PICKED : { kind: 'switchedOff' }),
};

/** For `? is null`, which asks only whether the parameter was given, as one value or as a list. */
export const PRESENCE: Predicate = {
  ...LIST_OF_VALUES,
  build: (field) => typedComparison(field, 'null', true, 'any', []),
};

/** What a comparison with a `value()` means. Custom predicates do not change it. */
export function comparisonPredicate(name: BuiltInName): Predicate {
  const predicate = predicateTable().builtIn(name);
  return name === 'eq' || name === 'not_eq' ? { ...predicate, takes: 'one' } : predicate;
}

/** A `value()` in LIMIT or OFFSET takes only a count of rows, within what its own schema or choices allow. */
export function asRowCount({ name, mark, callSite }: Marker<NamedMark>, least = 0): Marker<NamedMark> {
  const own = mark.options.type;
  const check = (value: unknown) => {
    const isCount = /^\d{1,15}$/.test(String(value)) && Number(value) >= least;
    const isChoice = !Array.isArray(own) || own.map(String).includes(String(value));
    const message = isCount ? `expected one of ${String(own)}` : `expected ${least} or more rows`;
    return isCount && isChoice ? { value: Number(value) } : { issues: [{ message }] };
  };
  const validate = (value: unknown) => {
    const result = isSchema(own) ? own['~standard'].validate(value) : { value };
    return result instanceof Promise || !('value' in result) || result.issues ? result : check(result.value);
  };
  const type: StandardSchema = { '~standard': { validate } };
  return new Marker(name, { ...mark, options: { ...mark.options, type } }, callSite);
}
