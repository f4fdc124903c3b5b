import { unreachable } from '../errors.js';
import type { Comparison, Condition, Group, Inequality, Not, Operator } from './condition.js';

/** Joins the parts that are present. A group that this empties is absent too. */
export function prune<Part>(
  kind: Group['kind'],
  parts: readonly (Part | undefined)[],
): Part | Group<Part> | undefined {
  const present = (
    parts.includes(undefined) ? parts.filter((part) => part !== undefined) : parts
  ) as readonly Part[];
  return present.length > 1 ? { kind, parts: present } : present[0];
}

/** NOT of an absent part is absent. */
export function pruneNot<Part>(part: Part | undefined): Not<Part> | undefined {
  return part === undefined ? undefined : { kind: 'not', part };
}

export function join(kind: Group['kind'], parts: readonly Condition[]): Condition {
  return parts.length === 1 ? parts[0]! : { kind, parts };
}

/**
 * The opposite of a condition, with NOT moved down to the comparisons. De Morgan's laws hold with NULLs too,
 * so a target that has no NULL needs to imitate it only at the leaves.
 */
export function negate<Content>(condition: Condition<Content>): Condition<Content> {
  switch (condition.kind) {
    case 'comparison':
    case 'fullText':
    case 'exists':
      return { ...condition, negated: !condition.negated };
    case 'all':
    case 'any':
      return { kind: condition.kind === 'all' ? 'any' : 'all', parts: condition.parts.map(negate) };
    case 'not':
      return condition.part;
    case 'search':
    case 'custom':
    case 'picks':
    case 'sorted':
    case 'switchedOff':
    case 'native':
      return { kind: 'not', part: condition };
    default:
      return unreachable(condition);
  }
}

export const OPPOSITE: Readonly<Record<Inequality, Inequality>> = {
  gt: 'lte',
  gte: 'lt',
  lt: 'gte',
  lte: 'gt',
};

export const SIGN: Readonly<Record<Inequality, string>> = { gt: '>', gte: '>=', lt: '<', lte: '<=' };

export const isInequality = (operator: Operator): operator is Inequality => operator in SIGN;

export const isLowerBound = (operator: Operator) => operator === 'gt' || operator === 'gte';

/** For `a > x` and `a <= x`, a day or a month means its end. */
export const comparesWithEnd = (operator: Operator | undefined) => operator === 'gt' || operator === 'lte';

/** What stands under its ANDs, ORs and NOTs. A search stands for its comparisons. */
export function leavesOf(condition: Condition | undefined): Condition[] {
  if (condition?.kind === 'search') return leavesOf(condition.meaning);
  if (condition?.kind === 'not') return leavesOf(condition.part);
  if (!condition) return [];
  return 'parts' in condition ? condition.parts.flatMap(leavesOf) : [condition];
}

/** Its comparisons, also those that are about related rows. A search is left out. */
export function comparisonsIn(condition: Condition | undefined): Comparison[] {
  if (!condition) return [];
  if (condition.kind === 'comparison') return [condition];
  if ('part' in condition) return comparisonsIn(condition.part);
  return 'parts' in condition ? condition.parts.flatMap(comparisonsIn) : [];
}

/** The conditions that its ANDs join. */
export const conjunctsOf = (condition: Condition): readonly Condition[] =>
  condition.kind === 'all' ? condition.parts.flatMap(conjunctsOf) : [condition];
