import type { Group } from '../../conditions/condition.js';
import { prune, pruneNot } from '../../conditions/logic.js';
import { unflatten } from '../brackets.js';
import { readLeaf } from '../leaf.js';
import type { Reading } from '../reading.js';
import type { ReservedKey } from '../settings.js';
import { asList, isHash } from '../shapes.js';
import type { Hash } from '../shapes.js';
import type { Tree } from '../tree.js';
import { Invalid } from '../types/invalid.js';
import { isBlank } from '../types/scalar.js';
import { readExpression } from './expression.js';
import { parseJson } from './json-text.js';
import { readCombinator, readCondition, rowsOf } from './ransack.js';

type Parts = (Tree | undefined)[];

/** `{ age_gt: 3, or: […] }`. Siblings are joined by `kind`, unless Ransack's `m` says otherwise. */
function readHash(reading: Reading, hash: Hash, path: string, depth: number, kind: Group['kind']) {
  const { parameters, reserved, settings } = reading.contract;
  const entries = unflatten(hash, settings.limits);
  const parts: Parts = [];
  for (const key of Object.keys(entries)) {
    const role = reserved.get(key);
    const at = `${path}.${key}`;
    if (role === 'm') kind = readCombinator(reading, entries[key], at);
    else if (role === undefined || !readGroupKey(reading, role, entries[key], at, depth, parts)) {
      parts.push(readLeaf(reading, key, entries[key], at, parameters.byKey(key)));
    }
  }
  return prune(kind, parts);
}

function readText(reading: Reading, text: string, path: string, depth: number, kind: Group['kind']) {
  if (!/^\s*[[{]/.test(text)) return readExpression(reading, text, path, depth);
  if (text.length > reading.contract.settings.limits.queryStringLength)
    reading.stop(path, 'queryStringLength');
  const parsed = parseJson(text);
  if (parsed instanceof Invalid) return reading.refuse(path, parsed.code, parsed.problem);
  return readFilter(reading, parsed, path, depth, kind);
}

function readList(
  reading: Reading,
  list: readonly unknown[],
  path: string,
  depth: number,
  kind: Group['kind'],
) {
  if (list.length > reading.contract.settings.limits.listItems) reading.stop(path, 'listItems');
  if (list.length === 0) {
    if (++reading.conditionCount > reading.contract.settings.limits.conditions)
      reading.stop(path, 'conditions');
    return { kind, parts: [] };
  }
  const parts: Parts = [];
  for (let i = 0; i < list.length; i++) {
    const item = list[i];
    // A list straight within a list has no key of its own to count its depth.
    const isList = typeof item === 'string' ? /^\s*\[/.test(item) : asList(item) !== undefined;
    parts.push(readFilter(reading, item, `${path}[${i}]`, isList ? depth + 1 : depth, 'all'));
  }
  return prune(kind, parts);
}

/** A filter in any form: an object, a list of filters, JSON text or an expression. */
function readFilter(
  reading: Reading,
  raw: unknown,
  path: string,
  depth: number,
  kind: Group['kind'],
): Tree | undefined {
  reading.enter(path, depth);
  if (isBlank(raw)) return reading.absent(path);
  if (typeof raw === 'string') return readText(reading, raw, path, depth, kind);
  const list = asList(raw);
  if (list) return readList(reading, list, path, depth, kind);
  if (!isHash(raw))
    return reading.refuse(path, 'invalid_value', 'must be a filter: an object, a list or an expression');
  return readHash(reading, raw, path, depth, kind) ?? (reading.issues ? undefined : reading.absent(path));
}

/** Reads a key that holds a group into `parts`. Gives false if the key is of another kind. */
export function readGroupKey(
  reading: Reading,
  role: ReservedKey,
  raw: unknown,
  path: string,
  depth: number,
  parts: Parts,
): boolean {
  switch (role) {
    case 'filter':
      parts.push(readFilter(reading, raw, path, path.includes('.') ? depth + 1 : depth, 'all'));
      return true;
    case 'and':
    case 'or':
      parts.push(readFilter(reading, raw, path, depth + 1, role === 'or' ? 'any' : 'all'));
      return true;
    case 'not':
      parts.push(pruneNot(readFilter(reading, raw, path, depth + 1, 'all')));
      return true;
    case 'g':
      for (const [row, at] of rowsOf(reading, raw, path))
        parts.push(readFilter(reading, row, at, depth + 1, 'all'));
      return true;
    case 'c':
      for (const [row, at] of rowsOf(reading, raw, path)) {
        reading.enter(at, depth);
        parts.push(readCondition(reading, row, at));
      }
      return true;
    default:
      return false;
  }
}
