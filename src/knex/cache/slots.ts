import type { Condition, Test } from '../../conditions/condition.js';
import type { Value } from '../../conditions/field.js';
import type { ConditionsBySite } from '../../conditions/written-condition.js';
import type { PlacedRequest } from '../../request/parser.js';
import { Slot } from '../fill/slot.js';

function mapTests(condition: Condition, change: (test: Test) => Test): Condition {
  if (condition.kind === 'test') return change(condition);
  if (condition.kind === 'search') return mapTests(condition.meaning, change);
  if (condition.kind === 'not') return { kind: 'not', part: mapTests(condition.part, change) };
  if (!('parts' in condition)) return condition;
  return { kind: condition.kind, parts: condition.parts.map((part) => mapTests(part, change)) };
}

/**
 * The same request with a slot for each value, numbered as the values stand in `order`. What is not in `order`
 * is one of the template's defaults, and keeps its values.
 */
export function withSlots({ bySite, sorts }: PlacedRequest, order: ConditionsBySite): PlacedRequest {
  const slotted = new Map<Test, Test>();
  let count = 0;
  const number = (test: Test) => {
    slotted.set(test, { ...test, values: test.values.map(() => new Slot(count++) as unknown as Value) });
    return test;
  };
  for (const condition of order) if (condition) mapTests(condition, number);
  return { bySite: bySite.map((hole) => hole && mapTests(hole, (test) => slotted.get(test) ?? test)), sorts };
}
