import type { Condition, Comparison } from '../../conditions/condition.js';
import type { Value } from '../../conditions/field.js';
import type { PlacedRequest } from '../../request/parsed-request.js';
import type { Dialect } from '../dialects/dialect.js';
import { Slot, type Slots } from '../fill/slot.js';

function eachComparison(condition: Condition, visit: (comparison: Comparison) => void): void {
  if ('childFilters' in condition)
    for (const filter of condition.childFilters ?? []) eachComparison(filter, visit);
  if (condition.kind === 'comparison') visit(condition);
  else if (condition.kind === 'search') eachComparison(condition.meaning, visit);
  else if ('part' in condition && condition.part) eachComparison(condition.part, visit);
  else if ('parts' in condition) for (const part of condition.parts) eachComparison(part, visit);
}

/** A slot for each value, numbered in the order in which `Shape` collected them. */
export function slotsOf({ bySite, sorts, facetFilters = [] }: PlacedRequest, dialect: Dialect): Slots {
  const slots = new Map<readonly Value[], Slot[]>();
  let count = 0;
  const number = (comparison: Comparison) =>
    slots.set(
      comparison.values,
      Array.from(
        { length: dialect.values.bindsAsArray?.(comparison) ? 1 : comparison.values.length },
        () => new Slot(count++),
      ),
    );
  for (const condition of [
    ...bySite,
    ...sorts.flatMap(({ childFilters = [] }) => childFilters),
    ...facetFilters,
  ])
    if (condition) eachComparison(condition, number);
  return slots;
}
