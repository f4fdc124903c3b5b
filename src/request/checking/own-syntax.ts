import { pastLimit } from '../../contract/limits.js';
import type { DeclaredField } from '../../contract/site.js';
import { clip } from '../../errors.js';
import { Invalid, isInvalid, show } from '../../values/invalid.js';
import { parseScalar } from '../../values/scalar.js';
import { STEPS } from '../budget.js';
import { Draft } from '../draft.js';
import { asList, isHash } from '../input/hash.js';

// The option `parse`. What it returns is no more trusted than the request.

/** A field with `parse`, and whether its result is the two ends of a range. */
interface Syntax {
  readonly field: DeclaredField;
  readonly isRange: boolean;
}

/** Whether a lookup found nothing: `undefined`, alone, in a list, or for every predicate. An end of a range may be open. */
function lacksValue(result: unknown, isRange: boolean): boolean {
  if (result === undefined || result === Object.prototype) return true;
  const items = asList(result);
  if (items)
    return isRange
      ? items.length > 0 && items.every((end) => end === undefined)
      : items.some((item) => lacksValue(item, false));
  const entries = isHash(result) ? Object.entries(result) : [];
  const given = entries.filter(([, value]) => value !== undefined);
  return (
    entries.length > 0 &&
    (given.length === 0 || given.some(([key, value]) => lacksValue(value, key === 'between')))
  );
}

function parseText(
  text: unknown,
  { field, isRange }: Syntax,
  { settings, budget }: Pick<Draft, 'settings' | 'budget'>,
  path: string,
): unknown {
  if (typeof text !== 'string') return text;
  const clean = parseScalar(text, settings.limits);
  if (typeof clean !== 'string') return clean;
  budget.spend(STEPS.schema + clean.length, path);
  let result: unknown;
  try {
    result = field.parse?.(clean);
  } catch (error) {
    return new Invalid(`is not valid: ${clip(error instanceof Error ? error.message : String(error), 300)}`);
  }
  if (lacksValue(result, isRange)) return new Invalid(`has the unknown value ${show(clean)}`);
  if (!(result instanceof Promise)) return result;
  result.catch(() => undefined);
  throw field.marker?.error('has an asynchronous parse. A request is read synchronously');
}

/** Calls the field's `parse` on each text. The results of several texts make one list. */
export function applyParse(
  raw: unknown,
  syntax: Syntax,
  draft: Pick<Draft, 'settings' | 'budget'>,
  path: string,
): unknown {
  const { limits } = draft.settings;
  const texts = asList(raw);
  if (!texts || texts.length === 1) return parseText(texts ? texts[0] : raw, syntax, draft, path);
  if (texts.length === 0) return texts;
  const items: unknown[] = [];
  for (const text of texts) {
    const result = parseText(text, syntax, draft, path);
    if (isInvalid(result)) return result;
    const added = asList(result) ?? [result];
    if (items.length + added.length > limits.listItems)
      return new Invalid(pastLimit(limits, 'listItems'), 'limit');
    for (const item of added) items.push(item);
  }
  return items;
}
