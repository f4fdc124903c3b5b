// What a predicate means on the field of a `many`, where there may be no value or several.
import sumBy from 'lodash/sumBy.js';
import union from 'lodash/union.js';
import xor from 'lodash/xor.js';
import type { Condition, Exists, OverChildren, Typing } from './condition.js';
import { toStored, type Field, type Operand } from './field.js';
import { conjunctsOf, join, negate } from './logic.js';
import { isNegative, type Predicate } from './predicate.js';

export type Quantifier = 'some' | 'every' | 'none';

/** Some child, of some child, …, meets `part`. */
export function inSomeChild(
  relations: readonly Field[],
  part: Condition,
  how?: Pick<Exists, 'isShared' | 'orNone'>,
): Condition {
  return relations.reduceRight<Condition>(
    (inner, relation) => ({ kind: 'exists', relation, part: inner, negated: false, ...how }),
    part,
  );
}

export function quantify(quantifier: Quantifier, relation: Field, part: Condition): Exists {
  return { kind: 'exists', relation, part, negated: quantifier !== 'some', fails: quantifier === 'every' };
}

/** The values of one parameter. */
export interface Given {
  readonly operands: readonly Operand[];
  /** Whether they were sent as a list. */
  readonly listed: boolean;
  readonly typing: Typing | undefined;
}

/**
 * A predicate's condition on any field. `depth` counts the relations that a quantifier has opened already.
 * `tracks_name=a` → some track is named a; `tracks_name_not_eq=a` → no track is.
 */
export function buildCondition(predicate: Predicate, field: Field, given: Given, depth = 0): Condition {
  const { listed, typing } = given;
  const operands = toStored(field, given.operands);
  if (field.relations.length === depth && !field.isRelation)
    return predicate.build(field, operands, listed, typing);
  const relations = field.relations.slice(depth);
  const { over, takes, operators } = predicate;
  // A flag's false negates it.
  const negative = isNegative(predicate) !== (takes === 'flag' && operands[0] === false);
  if (operators[0] === 'null') {
    const own: Condition = field.isRelation
      ? { kind: 'exists', relation: field, part: undefined, negated: !negative }
      : predicate.build(field, operands, listed);
    return inSomeChild(relations, own, { isShared: true, orNone: !negative });
  }
  if (over && operands.length > 0 && (negative || over.kind === 'all')) {
    const each = given.operands.map((operand) =>
      buildCondition(over.base, field, { operands: [operand], listed: false, typing }, depth),
    );
    return join(
      over.kind,
      each.map((part) => (part.kind === 'exists' ? { ...part, isShared: false } : part)),
    );
  }
  const own = predicate.build(field, operands, listed, typing);
  return negative
    ? negate(inSomeChild(relations, negate(own)))
    : inSomeChild(relations, own, { isShared: true });
}

type SharedExists = Exists & { readonly part: Condition };

const haveSameFilters = (a: Exists, b: Exists) => xor(a.childFilters, b.childFilters).length === 0;

/** The condition as one that is about some child, if that is all that it is about: `a or b` of one relation is. */
function asShared(condition: Condition): SharedExists | undefined {
  if (condition.kind === 'exists') {
    const { isShared, negated, part } = condition;
    return isShared && !negated && part ? { ...condition, part } : undefined;
  }
  if (condition.kind !== 'any') return undefined;
  const each = condition.parts.flatMap((part) => asShared(part) ?? []);
  const [first] = each;
  if (
    !first ||
    each.length < condition.parts.length ||
    each.some((other) => other.relation !== first.relation || !haveSameFilters(other, first))
  )
    return undefined;
  return {
    ...first,
    part: join(
      'any',
      each.map(({ part }) => part),
    ),
    orNone: each.some(({ orNone }) => orNone),
  };
}

function finish({ relation, part, negated, fails, orNone, childFilters }: Exists): Condition {
  const exists: Exists = {
    kind: 'exists',
    relation,
    part: part && shareChildren(part),
    negated,
    fails,
    childFilters,
  };
  return orNone
    ? {
        kind: 'any',
        parts: [exists, { kind: 'exists', relation, part: undefined, negated: true, childFilters }],
      }
    : exists;
}

/** Makes ANDed siblings refer to one child: `some(a) and some(b)` → `some(a and b)` */
export function shareChildren(condition: Condition): Condition {
  if (condition.kind === 'exists') return finish(condition);
  if (condition.kind === 'not') return { kind: 'not', part: shareChildren(condition.part) };
  if (condition.kind === 'any') return { kind: 'any', parts: condition.parts.map(shareChildren) };
  if (condition.kind !== 'all') return condition;
  const parts: Condition[] = [];
  const places = new Map<Field, number>();
  for (const part of conjunctsOf(condition)) {
    const shared = asShared(part);
    const at = shared && places.get(shared.relation);
    if (shared && at === undefined) places.set(shared.relation, parts.length);
    if (!shared || at === undefined) {
      parts.push(shared ?? part);
      continue;
    }
    const earlier = parts[at] as SharedExists;
    parts[at] = {
      ...earlier,
      part: { kind: 'all', parts: [earlier.part, shared.part] },
      orNone: earlier.orNone && shared.orNone && haveSameFilters(earlier, shared),
      childFilters:
        (earlier.childFilters ?? shared.childFilters) && union(earlier.childFilters, shared.childFilters),
    };
  }
  return join('all', parts.map(shareChildren));
}

/** For each of some nested relations: what a child must meet, for a new condition on it to be about the same child as this one. */
export function sharedFilters(condition: Condition, [relation, ...inner]: readonly Field[]): Condition[] {
  if (!relation) return [];
  const shared = conjunctsOf(condition)
    .flatMap((part) => asShared(part) ?? [])
    .filter((part) => part.relation === relation);
  const parts: Condition = { kind: 'all', parts: shared.map(({ part }) => part) };
  const childFilters = union(...shared.map((part) => part.childFilters));
  return [
    { kind: 'all', parts: [...childFilters, ...conjunctsOf(shareChildren(parts))] },
    ...sharedFilters(parts, inner),
  ];
}

export const subqueriesInFilters = ({ childFilters = [] }: OverChildren): number =>
  sumBy(childFilters, countSubqueries);

export function countSubqueries(condition: Condition | undefined): number {
  if (!condition) return 0;
  if (condition.kind === 'exists')
    return condition.relation.subqueries + countSubqueries(condition.part) + subqueriesInFilters(condition);
  if (condition.kind === 'not') return countSubqueries(condition.part);
  if (condition.kind === 'search') return countSubqueries(condition.meaning);
  if ('parts' in condition) return sumBy(condition.parts, countSubqueries);
  if (condition.kind !== 'comparison' && condition.kind !== 'custom') return 0;
  return condition.field.subqueries + subqueriesInFilters(condition);
}
