// In a search engine any field may have several values, and each clause is met by any one of them. So the two ends
// of a range must be one clause, and NOT cannot turn `>` into `<=`.
import type { Comparison, Condition, Group } from '../conditions/condition.js';
import { isInequality, isLowerBound, negate, prune } from '../conditions/logic.js';
import { refusePast, type Limits } from '../contract/limits.js';
import { nameOf } from './target-template.js';

/** Bounds that one value has to meet. If it is `negated`, no value may meet them. */
export interface Range {
  readonly lower: Comparison | undefined;
  readonly upper: Comparison | undefined;
  readonly name: string;
  readonly negated: boolean;
  readonly keepNulls: boolean;
}

/** What a target needs for its conditions to be made ready for printing. */
export interface Rewriting {
  readonly limits: Limits;
  /** Turns a comparison or a search that the target cannot print into others that it can. */
  expand(condition: Condition): Condition;
}

const isBound = (condition: Condition<unknown> | undefined): condition is Comparison =>
  condition?.kind === 'comparison' && isInequality(condition.operator);
const isLower = ({ operator }: Comparison) => isLowerBound(operator);

/** Bounds make one range under AND. By De Morgan's laws, their negations do so under OR. */
const isBoundUnder = (kind: Group['kind'], condition: Condition<unknown> | undefined) =>
  isBound(condition) && condition.negated === (kind === 'any');

/** A condition as a range, if it is one bound, or a lower and an upper bound of one field. */
export function asRange(condition: Condition<unknown>): Range | undefined {
  const bounds = ('parts' in condition ? condition.parts : [condition]) as readonly Comparison[];
  const [first, second] = bounds;
  if (!isBound(first)) return undefined;
  const name = nameOf(first.field);
  const isRange =
    !('parts' in condition) ||
    (bounds.length === 2 &&
      bounds.every((bound) => isBoundUnder(condition.kind, bound) && nameOf(bound.field) === name) &&
      isLower(first) &&
      !isLower(second!));
  if (!isRange) return undefined;
  return {
    lower: bounds.find(isLower),
    upper: bounds.find((bound) => !isLower(bound)),
    name,
    negated: first.negated,
    keepNulls: bounds.some(({ field }) => field.keepNulls),
  };
}

/** The ranges among the parts of a group, also within inner groups of the same kind. */
function rangesIn(kind: Group['kind'], part: Condition<unknown> | undefined): [Condition<unknown>, Range][] {
  if (!part || (part.kind !== kind && !isBoundUnder(kind, part))) return [];
  const range = asRange(part);
  return range ? [[part, range]] : (part as Group).parts.flatMap((inner) => rangesIn(kind, inner));
}

/**
 * What takes the place of each range of one field. A single bound joins each range that has two ends, or else the other
 * single bounds. Two ranges with two ends stay apart, as `at_eq_all` asks for a value on each of its days.
 */
function joinRanges(kind: Group['kind'], ranges: readonly Range[], limits: Limits) {
  const whole = ranges.filter(({ lower, upper }) => lower && upper);
  const single = ranges.filter(({ lower, upper }) => !lower || !upper);
  const endsOf = (some: readonly Range[]) => ({
    lowers: some.flatMap(({ lower }) => lower ?? []),
    uppers: some.flatMap(({ upper }) => upper ?? []),
  });
  const sets = whole.length > 0 ? whole.map((range) => endsOf([range, ...single])) : [endsOf(single)];
  const count = sets.reduce((sum, { lowers, uppers }) => sum + lowers.length * uppers.length, 0);
  if (count === 0 || single.length === 0) return undefined;
  refusePast(limits, 'clauses', count, sets[0]!.lowers[0]!.field.name);
  // Only the engine knows how it orders the values. Each pair is a range, and the narrowest pair decides.
  return prune<Condition>(
    kind,
    sets.flatMap(({ lowers, uppers }) =>
      lowers.flatMap((lower) => uppers.map((upper) => ({ kind, parts: [lower, upper] }))),
    ),
  );
}

/** Each part keeps its place. A field's range takes the place of its first bound, and the others become `undefined`. */
function joinBounds<Content>(
  kind: Group['kind'],
  parts: readonly (Condition<Content> | undefined)[],
  limits: Limits,
): (Condition<Content> | undefined)[] {
  const byField = new Map<string, [Condition<unknown>, Range][]>();
  for (const found of parts.flatMap((part) => rangesIn(kind, part)))
    byField.set(found[1].name, [...(byField.get(found[1].name) ?? []), found]);
  const replacements = new Map<Condition<unknown>, Condition | undefined>();
  for (const found of byField.values()) {
    const joined = joinRanges(
      kind,
      found.map(([, range]) => range),
      limits,
    );
    if (joined) found.forEach(([part], i) => replacements.set(part, i === 0 ? joined : undefined));
  }
  const replace = (part: Condition<Content> | undefined): Condition<Content> | undefined => {
    if (part && replacements.has(part)) return replacements.get(part);
    return part?.kind === kind && part.parts.length > 0 ? prune(kind, part.parts.map(replace)) : part;
  };
  return replacements.size > 0 ? parts.map(replace) : [...parts];
}

/** With NOT moved down to the comparisons, and each of them expanded. */
function expanded<Content>(condition: Condition<Content>, rewriting: Rewriting): Condition<Content> {
  if ('parts' in condition)
    return { kind: condition.kind, parts: condition.parts.map((part) => expanded(part, rewriting)) };
  if (condition.kind !== 'not') return condition.kind === 'native' ? condition : rewriting.expand(condition);
  return negate(expanded(condition.part, rewriting));
}

/** Joins the bounds of the groups within a condition. `outer` is the kind of group whose bounds are joined already. */
function joinWithin<Content>(
  condition: Condition<Content>,
  outer: Group['kind'],
  limits: Limits,
): Condition<Content> {
  if (!('parts' in condition) || condition.parts.length === 0) return condition;
  const { kind } = condition;
  const parts = kind === outer ? condition.parts : joinBounds(kind, condition.parts, limits);
  return prune(
    kind,
    parts.map((part) => part && joinWithin(part, kind, limits)),
  )!;
}

/** Rewrites conditions that are joined by AND, so that `asRange` finds each range in them. */
export function withRanges<Content>(
  conditions: readonly (Condition<Content> | undefined)[],
  rewriting: Rewriting,
): (Condition<Content> | undefined)[] {
  const { limits } = rewriting;
  const parts = conditions.map((condition) => condition && expanded(condition, rewriting));
  return joinBounds('all', parts, limits).map((part) => part && joinWithin(part, 'all', limits));
}
