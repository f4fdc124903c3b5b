import { unflatten } from './brackets.js';
import type { Reading } from './reading.js';
import { asList, isHash } from './shapes.js';
import type { Hash } from './shapes.js';
import type { Sort } from './site.js';
import { didYouMean } from './suggest.js';
import { show } from './types/invalid.js';
import { isBlank } from './types/scalar.js';

const DIRECTION = /^\s*(asc|desc)([_ ]nulls[_ ](first|last))?\s*$/i;

function add(reading: Reading, sort: Sort, path: string): void {
  if (reading.locks?.sorts) return reading.refuseFixed(path);
  if (!reading.sorts) reading.sorts = [sort];
  else if (!reading.sorts.some(({ by }) => by.name === sort.by.name)) reading.sorts.push(sort);
  if (reading.sorts.length > reading.contract.settings.limits.conditions) reading.stop(path, 'conditions');
}

function readOne(reading: Reading, text: string, path: string): void {
  const { sortables } = reading.contract;
  const sort = sortables.recall(text) ?? sortables.find(text);
  if (sort) return add(reading, sort, path);
  if (reading.skips(`${path}=${text}`)) return;
  const name = text.trim().replace(/^[-+]|[_ ](asc|desc).*$/gi, '');
  const suggestion = didYouMean(name, sortables.declared.keys());
  reading.refuse(path, 'unknown_sort', `has the unknown sort ${show(text)}${suggestion}`);
}

function readText(reading: Reading, text: string, path: string): void {
  const known = reading.contract.sortables.recall(text);
  if (known) return add(reading, known, path);
  if (text.length > reading.contract.settings.limits.textLength) reading.stop(path, 'textLength');
  for (const piece of text.split(',')) if (!isBlank(piece)) readOne(reading, piece, path);
}

function readPair(reading: Reading, name: unknown, direction: unknown, path: string): void {
  if (isBlank(name)) return;
  const isDirection = typeof direction === 'string' && DIRECTION.test(direction);
  if (typeof name !== 'string' || name.includes(',') || !(isDirection || isBlank(direction))) {
    const about = typeof name === 'string' ? ` for ${show(name)}` : '';
    return reading.refuse(path, 'invalid_value', `needs a name and the direction asc or desc${about}`);
  }
  readText(reading, isDirection ? `${name} ${direction}` : name, path);
}

/** `{ name: 'title', dir: 'desc' }` as Ransack has it, or `{ title: 'desc' }`. */
function readHash(reading: Reading, hash: Hash, path: string): void {
  const keys = Object.keys(hash);
  const namesItself = typeof hash.name === 'string' && DIRECTION.test(hash.name);
  if ('name' in hash && !namesItself && keys.every((key) => key === 'name' || key === 'dir')) {
    return readPair(reading, hash.name, hash.dir, path);
  }
  for (const key of keys) if (!isBlank(hash[key])) readPair(reading, key, hash[key], path);
}

function readItem(reading: Reading, raw: unknown, path: string): void {
  if (typeof raw === 'string') readText(reading, raw, path);
  else if (isHash(raw)) readHash(reading, unflatten(raw, reading.contract.settings.limits), path);
  else if (!isBlank(raw)) reading.refuse(path, 'invalid_value', 'must name sorts, such as name or name_desc');
}

/** Reads the value of `order`, in any of its spellings. */
export function readSorts(reading: Reading, raw: unknown, path: string): void {
  const list = typeof raw === 'string' ? undefined : asList(raw);
  if (list && list.length > reading.contract.settings.limits.listItems) reading.stop(path, 'listItems');
  if (list) for (const item of list) readItem(reading, item, path);
  else readItem(reading, raw, path);
  if (!reading.sorts && !reading.issues) reading.absent(path);
}
