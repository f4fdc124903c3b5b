import type { Condition } from '../conditions/condition.js';
import type { Operand } from '../conditions/field.js';
import { readOperands } from './operands.js';
import type { Reading } from './reading.js';
import { asList } from './shapes.js';
import type { Parameter, Target } from './site.js';
import type { Term } from './tree.js';

/** How much of the limit on conditions one parameter uses. */
function weightOf(condition: Condition, { predicate }: Target, operands: readonly Operand[]): number {
  if (condition.kind === 'search') return condition.terms.length * condition.fields.length;
  return predicate.takes === 'list' && condition.kind !== 'test' ? Math.max(1, operands.length) : 1;
}

function markRefused(reading: Reading, { key, field }: Parameter): void {
  (reading.refused ??= new Set()).add(key).add(field?.name ?? key);
}

/** Reads one parameter's value for each place that it feeds. Gives `undefined` if it is absent or refused. */
export function readTerm(
  reading: Reading,
  parameter: Parameter,
  raw: unknown,
  path: string,
): Term | undefined {
  const { settings } = reading.contract;
  const { targets } = parameter;
  const conditions = new Array<Condition | undefined>(targets.length);
  let first: readonly Operand[] | undefined;
  let weight = 0;

  for (let i = 0; i < targets.length; i++) {
    const target = targets[i]!;
    const operands = readOperands(raw, target, settings);
    if (operands === undefined) continue;
    if (!Array.isArray(operands)) {
      markRefused(reading, parameter);
      return reading.refuse(path, operands.code, operands.problem);
    }
    const { predicate, field } = target;
    const listed =
      predicate.takes === 'range' ||
      (predicate.takes === 'given' && (operands.length !== 1 || !!asList(raw)));
    const condition = (conditions[i] = predicate.build(field, operands, listed));
    first ??= operands;
    weight = Math.max(weight, weightOf(condition, target, operands));
    if (target.site.role !== 'column') reading.bindingCount += operands.length;
  }
  if (!first) return reading.absent(path);
  if (reading.locks?.keys.has(parameter.key)) {
    markRefused(reading, parameter);
    return reading.refuseFixed(path);
  }

  // A placeholder filled by its own key is a condition that the developer wrote, not one that the request adds.
  if (weight > 1 || parameter.field || path !== parameter.key) reading.conditionCount += weight;
  if (reading.conditionCount > settings.limits.conditions) reading.stop(path, 'conditions');
  if (reading.bindingCount > settings.limits.bindings) reading.stop(path, 'bindings');
  return { kind: 'term', parameter, path, raw, operands: first, conditions };
}
