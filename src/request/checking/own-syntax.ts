import { pastLimit } from '../../contract/limits.js';
import type { DeclaredField } from '../../contract/site.js';
import { clip } from '../../errors.js';
import { Invalid, isInvalid } from '../../values/invalid.js';
import { parseScalar } from '../../values/scalar.js';
import { STEPS } from '../budget.js';
import { Draft } from '../draft.js';
import { asList } from '../input/hash.js';

// The option `parse`. What it returns is no more trusted than the request.

function parseText(
  text: unknown,
  field: DeclaredField,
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
  if (!(result instanceof Promise)) return result;
  result.catch(() => undefined);
  throw field.marker?.error('has an asynchronous parse. A request is read synchronously');
}

/** Calls the field's `parse` on each text. The results of several texts make one list. */
export function applyParse(
  raw: unknown,
  field: DeclaredField,
  draft: Pick<Draft, 'settings' | 'budget'>,
  path: string,
): unknown {
  const { limits } = draft.settings;
  const texts = asList(raw);
  if (!texts || texts.length === 1) return parseText(texts ? texts[0] : raw, field, draft, path);
  if (texts.length === 0) return texts;
  const items: unknown[] = [];
  for (const text of texts) {
    const result = parseText(text, field, draft, path);
    if (isInvalid(result)) return result;
    const added = asList(result) ?? [result];
    if (items.length + added.length > limits.listItems)
      return new Invalid(pastLimit(limits, 'listItems'), 'limit');
    for (const item of added) items.push(item);
  }
  return items;
}
