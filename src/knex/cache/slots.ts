import type { Condition, Test } from '../../conditions/condition.js';
import type { Value } from '../../conditions/field.js';
import type { PlacedRequest } from '../../request/parser.js';
import type { Dialect } from '../dialects/dialect.js';
import { Slot, type Slots } from '../fill/slot.js';

function eachTest(condition: Condition, visit: (test: Test) => void): void {
  if ('among' in condition) for (const filter of condition.among ?? []) eachTest(filter, visit);
  if (condition.kind === 'test') visit(condition);
  else if (condition.kind === 'search') eachTest(condition.meaning, visit);
  else if ('part' in condition && condition.part) eachTest(condition.part, visit);
  else if ('parts' in condition) for (const part of condition.parts) eachTest(part, visit);
}

/** A slot for each value, numbered in the order in which `Shape` collected them. */
export function slotsOf({ bySite, sorts, facetFilters = [] }: PlacedRequest, dialect: Dialect): Slots {
  const slots = new Map<readonly Value[], Slot[]>();
  let count = 0;
  const number = (test: Test) =>
    slots.set(
      test.values,
      Array.from(
        { length: dialect.values.bindsAsArray?.(test) ? 1 : test.values.length },
        () => new Slot(count++),
      ),
    );
  for (const condition of [...bySite, ...sorts.flatMap(({ among = [] }) => among), ...facetFilters])
    if (condition) eachTest(condition, number);
  return slots;
}
