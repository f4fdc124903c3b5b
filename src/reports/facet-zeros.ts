// The values that the option `zeros` keeps in a facet.

import uniqBy from 'lodash/uniqBy.js';
import { settle, Span, toJson, toValue, type Operand } from '../conditions/field.js';
import { isNegative } from '../conditions/predicate.js';
import { buildCondition } from '../conditions/relations.js';
import type { FieldAtSite } from '../contract/lookup/leftovers.js';
import { testsEquality } from '../contract/site.js';
import { comparisonPredicate } from '../contract/value-predicates.js';
import type { Dialect } from '../knex/dialects/dialect.js';
import { equalityKeyOf } from '../knex/results/facets/sendable.js';
import type { ParsedRequest } from '../request/parsed-request.js';
import { visitTerms, type Term } from '../request/tree.js';
import { withoutWheres } from '../request/where.js';

type Counted = { value: unknown; count: number };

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

const asFacetValue = (operand: Operand) => toJson(toValue(operand));

export function valuesMissingFrom(
  facets: readonly Counted[],
  wanted: readonly Operand[],
  dialect: Dialect,
): Operand[] {
  const listed = new Set(facets.map(({ value }) => equalityKeyOf(value, dialect)));
  return uniqBy(wanted, asFacetValue).filter(
    (operand) => !listed.has(equalityKeyOf(asFacetValue(operand), dialect)),
  );
}

export function withCounts(
  values: readonly Operand[],
  facets: readonly Counted[],
  dialect: Dialect,
): Counted[] {
  const counts = new Map(facets.map(({ value, count }) => [equalityKeyOf(value, dialect), count]));
  return values
    .map(asFacetValue)
    .map((value) => ({ value, count: counts.get(equalityKeyOf(value, dialect)) ?? 0 }))
    .sort((a, b) => b.count - a.count);
}

/** The request, with one more condition: that the field has one of these values. */
export function withOnlyValues(
  request: ParsedRequest,
  { site, field }: FieldAtSite,
  operands: readonly Operand[],
): ParsedRequest {
  const predicate = comparisonPredicate('in');
  const term: Term = {
    kind: 'term',
    parameter: { key: field.name, field: undefined, rank: 0, usages: [{ site, field, predicate }] },
    path: field.name,
    raw: undefined,
    depth: 0,
    operands,
    conventions: undefined,
    conditions: [buildCondition(predicate, field, { operands, listed: true, typing: undefined })],
  };
  return request.and(term);
}
