// A facet's values: the names of stored ones, and those that the option `zeros` keeps.
import uniqBy from 'lodash/uniqBy.js';
import { settle, Span, toJson, toValue, type Field, type Operand } from '../conditions/field.js';
import { isNegative, type Predicate } from '../conditions/predicate.js';
import { buildCondition } from '../conditions/relations.js';
import type { FieldAtSite } from '../contract/lookup/leftovers.js';
import { testsEquality } from '../contract/site.js';
import type { ParsedRequest } from '../request/parsed-request.js';
import { visitTerms, type Term } from '../request/tree.js';
import { withoutWheres } from '../request/where.js';
import type { Facet } from './report.js';

/** Returns text that is the same for values which the database takes for equal. */
export type EqualityKey = (value: unknown) => string;

/** The fields' declared choices, and the values that the request or a default asks for by `eq` or `in`. */
export function valuesToList(request: ParsedRequest, places: readonly FieldAtSite[]): Operand[] {
  const values: Operand[] = places.flatMap(({ field }) => field.choices ?? []);
  for (const part of request.unfixedParts) {
    visitTerms(withoutWheres(part), ({ parameter: { usages }, operands }, negated) => {
      const usage = usages.find(({ field }) => places.some((place) => place.field === field));
      if (!usage || !testsEquality(usage) || isNegative(usage.predicate) !== negated) return;
      // A span is not one value.
      values.push(...settle(usage.field, operands).filter((operand) => !(operand instanceof Span)));
    });
  }
  // Of several names for one stored value, a facet has the first.
  const stored = (operand: Operand) =>
    places[0]?.field.storedValues?.get(String(toValue(operand))) ?? operand;
  return uniqBy(values, stored);
}

export const asFacetValue = (operand: Operand) => toJson(toValue(operand));

export function valuesMissingFrom(
  facets: readonly Facet[],
  wanted: readonly Operand[],
  keyOf: EqualityKey,
): Operand[] {
  const listed = new Set(facets.map(({ value }) => keyOf(value)));
  return uniqBy(wanted, asFacetValue).filter((operand) => !listed.has(keyOf(asFacetValue(operand))));
}

export function withCounts(
  values: readonly Operand[],
  facets: readonly Facet[],
  keyOf: EqualityKey,
): Facet[] {
  const counts = new Map(facets.map(({ value, count }) => [keyOf(value), count]));
  return values
    .map(asFacetValue)
    .map((value) => ({ value, count: counts.get(keyOf(value)) ?? 0 }))
    .sort((a, b) => b.count - a.count);
}

/** A condition that the library adds to a request, at one place. */
export function termAt(
  { site, field }: FieldAtSite,
  predicate: Predicate,
  operands: readonly Operand[],
): Term {
  return {
    kind: 'term',
    parameter: { key: field.name, field: undefined, rank: 0, usages: [{ site, field, predicate }] },
    path: field.name,
    raw: undefined,
    depth: 0,
    operands,
    conventions: undefined,
    conditions: [buildCondition(predicate, field, { operands, listed: true, typing: undefined })],
  };
}

/** The first name that the option `choices` has for a stored value. One with no name stays as it is. */
export function toChoiceName<Stored>(
  value: Stored,
  { storedValues }: Field,
  keyOf: EqualityKey,
): Stored | string {
  if (!storedValues) return value;
  const named = [...storedValues];
  const found =
    named.find(([, stored]) => stored === value) ??
    named.find(([, stored]) => keyOf(stored) === keyOf(value));
  return found?.[0] ?? value;
}
