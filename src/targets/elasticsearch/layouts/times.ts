// A `value()` that is compared with a field of times. It is filled in as a `Time`, and printed once its query is whole.
import findKey from 'lodash/findKey.js';
import pick from 'lodash/pick.js';
import type { Inequality } from '../../../conditions/condition.js';
import { isJson, itemsOf, matchingAny, type Json } from '../json.js';
import { Time } from '../print/times.js';
import { QUERY_OPTIONS } from './data.js';

/** `from` and `to` are an older spelling of the bounds, in which another key says whether the end is included. */
const OLD_BOUNDS: Readonly<Record<string, [flag: string, included: Inequality, excluded: Inequality]>> = {
  from: ['include_lower', 'gte', 'gt'],
  to: ['include_upper', 'lte', 'lt'],
};

export const BOUNDS = ['gt', 'gte', 'lt', 'lte', ...Object.keys(OLD_BOUNDS)];

function printBound(key: string, time: Time, range: Json): Json {
  if (!Object.hasOwn(OLD_BOUNDS, key)) return Object.fromEntries([time.asBound(key as Inequality)]);
  const [flag, included, excluded] = OLD_BOUNDS[key]!;
  const asked = String(range[flag]) === 'false' ? excluded : included;
  const [operator, value] = time.asBound(asked);
  return { [key]: value, ...(operator !== asked && { [flag]: operator === included }) };
}

/** A range with no bound left goes. */
export function pruneRange(range: Json): Json | undefined {
  if (!BOUNDS.some((key) => key in range)) return undefined;
  const entries = Object.entries(range);
  const bounds = entries.map(
    ([key, time]) => time instanceof Time && { ...printBound(key, time, range), ...time.options },
  );
  return Object.assign(
    Object.fromEntries(entries.filter(([, value]) => !(value instanceof Time))),
    ...bounds,
  );
}

/** In a `term`, `terms` or `match` query, each day or month becomes a range. `operandKey` is that of the long form. */
export function printEquality(kind: string, body: Json, operandKey = ''): Json {
  const operandOf = (node: unknown) => (isJson(node) ? node[operandKey] : node);
  const field = findKey(body, (node) => itemsOf(operandOf(node)).some((item) => item instanceof Time));
  if (field === undefined) return { [kind]: body };
  const { [field]: node, ...beside } = body;
  const items = itemsOf(operandOf(node));
  const values = items.flatMap((item) => (item instanceof Time ? (item.asValue() ?? []) : [item]));
  const operand = Array.isArray(node) ? values : values[0];
  const equality = {
    [kind]: { ...body, [field]: isJson(node) ? { ...node, [operandKey]: operand } : operand },
  };
  const options = pick(isJson(node) ? node : beside, Object.keys(QUERY_OPTIONS));
  const ranges = items
    .flatMap<Json>((item) => (item instanceof Time && item.asRange()) || [])
    .map((bounds) => ({ range: { [field]: { ...bounds, ...options } } }));
  return matchingAny(values.length > 0 || ranges.length === 0 ? [equality, ...ranges] : ranges);
}
