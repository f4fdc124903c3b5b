import type { Condition } from '../../conditions/condition.js';
import { isTemporal, settle, type Parsed } from '../../conditions/field.js';
import { buildCondition } from '../../conditions/relations.js';
import type { Parameter, Usage } from '../../contract/site.js';
import { timeOf } from '../../values/built-ins.js';
import type { Invalid } from '../../values/invalid.js';
import { STEPS } from '../budget.js';
import type { Draft } from '../draft.js';
import { asList, isHash } from '../input/hash.js';
import type { SentValue, Term } from '../tree.js';
import { OperandParser } from './operands.js';

/** How much of the limit on conditions one parameter uses. */
function weightOf(condition: Condition, usage: Usage, operands: readonly Parsed[]): number {
  if (condition.kind === 'exists' && condition.part) return weightOf(condition.part, usage, operands);
  if (condition.kind === 'search') return condition.terms.length * condition.fields.length;
  return usage.predicate.takes === 'list' && condition.kind !== 'comparison'
    ? Math.max(1, operands.length)
    : 1;
}

/** `{ tracks: { some: { count_gt: 1 } } }` is about all the tracks, where one is meant. */
function isWithin({ prefix, quantified }: Draft, { usages }: Parameter): boolean {
  return usages.every(
    ({ field }) => `${field.path}.`.startsWith(prefix) && field.relations.length >= quantified,
  );
}

/** A copy of a value, a list or a range that has been parsed already. */
function copyOf(raw: unknown): unknown {
  const time = timeOf(raw);
  if (time !== undefined) return new Date(time);
  return asList(raw)?.map(copyOf) ?? (isHash(raw) ? { start: copyOf(raw.start), end: copyOf(raw.end) } : raw);
}

/** `with()` may fix a `nullable` value as NULL. An `undefined` is more likely a slip, such as a misspelt property. */
const isFixedNull = ({ author }: Draft, { usages }: Parameter, raw: unknown) =>
  author === 'with' &&
  raw === null &&
  usages.every(({ site, field }) => site.role === 'value' && field.nullable);

function markRefused(draft: Draft, { key, field }: Parameter): void {
  (draft.refused ??= new Set()).add(key).add(field?.name ?? key);
}

function refuseValue(
  draft: Draft,
  parameter: Parameter,
  path: string,
  { code, problem }: Invalid,
): undefined {
  markRefused(draft, parameter);
  return draft.refuse(path, code, problem);
}

/** Parses one parameter's value for each place that it feeds. Returns `undefined` if it is absent or refused. */
export function parseTerm(draft: Draft, parameter: Parameter, sent: SentValue): Term | undefined {
  const { raw, path, isLiteral } = sent;
  const { settings } = draft;
  const { usages } = parameter;
  const conditions = new Array<Condition | undefined>(usages.length);

  let first: readonly Parsed[] | undefined;
  let weight = 0;
  const depth = draft.quantified;
  if (draft.prefix && !isWithin(draft, parameter))
    return draft.refuse(path, 'unknown_key', `is not a field of one row of ${draft.prefix.slice(0, -1)}`);
  draft.budget.spend(STEPS.key, path);

  for (let i = 0; i < usages.length; i++) {
    const usage = usages[i]!;
    const operands = new OperandParser(usage, draft, sent).parse(raw);
    if (operands === undefined) continue;
    if (!Array.isArray(operands)) return refuseValue(draft, parameter, path, operands);
    const { predicate, field } = usage;
    const listed =
      predicate.takes === 'range' ||
      (predicate.takes === 'given' && (operands.length !== 1 || !!asList(raw)));
    const values = { operands: settle(field, operands), listed, typing: settings.conventions };
    const condition = (conditions[i] = buildCondition(predicate, field, values, depth));
    const objection = draft.contract.objections.condition?.(condition, usage);
    if (objection) return refuseValue(draft, parameter, path, objection);
    first ??= operands;
    weight = Math.max(weight, weightOf(condition, usage, operands));
    if (usage.site.role !== 'column') draft.bindingCount += operands.length;
  }
  if (!first && isFixedNull(draft, parameter, raw)) {
    first = [];
    conditions.fill({ kind: 'switchedOff' });
  }
  if (!first) return draft.absent(path);
  if (draft.locks?.keys.has(parameter.key)) {
    markRefused(draft, parameter);
    return draft.refuseFixed(path);
  }

  // A placeholder filled by its own key is a condition that the developer wrote, not one that the request adds.
  if (weight > 1 || parameter.field || path !== parameter.key) draft.conditionCount += weight;
  if (draft.conditionCount > settings.limits.conditions) draft.stop(path, 'conditions');
  if (draft.bindingCount > settings.limits.bindings) draft.stop(path, 'bindings');
  // The server's own value may be parsed again, and must not have been changed by then.
  const kept =
    draft.author !== 'request' &&
    typeof raw === 'object' &&
    usages.some(({ field }) => field.schema || isTemporal(field))
      ? copyOf(raw)
      : raw;
  return {
    kind: 'term',
    parameter,
    path,
    raw: kept,
    isLiteral,
    depth,
    conventions: settings.conventions,
    operands: first,
    conditions,
  };
}
