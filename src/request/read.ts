import { prune } from '../conditions/logic.js';
import { unflatten } from './brackets.js';
import { toHash } from './input.js';
import { readLeaf } from './leaf.js';
import type { Reading } from './reading.js';
import { isPagingKey, isSortKey } from './settings.js';
import type { PagingKey, ReservedKey } from './settings.js';
import { isHash } from './shapes.js';
import type { Hash } from './shapes.js';
import { readSorts } from './sorts.js';
import { readGroupKey } from './syntax/group.js';
import { readCombinator } from './syntax/ransack.js';
import { addConjuncts, rankOf } from './tree.js';
import type { Tree } from './tree.js';
import { isBlank } from './types/scalar.js';

const isRansackKey = (role: ReservedKey) => role === 'm' || role === 'g' || role === 'c';

function readPaging(reading: Reading, role: PagingKey, raw: unknown, key: string): void {
  if (isBlank(raw)) reading.absent(key);
  else if (reading.locks?.keys.has(key)) reading.refuseFixed(key);
  else (reading.paging ??= {})[role] = raw;
}

/** Gives true if the key asks for the request's conditions to be joined by OR. */
function readReserved(reading: Reading, role: ReservedKey, raw: unknown, key: string): boolean {
  const { openSites } = reading.contract;
  if (reading.skipsNamed(key, key)) return false;
  if (isRansackKey(role) && openSites.length === 0 && reading.skips(key)) return false;
  if (isSortKey(role)) {
    readSorts(reading, raw, key);
  } else if (isPagingKey(role)) {
    readPaging(reading, role, raw, key);
  } else if (role !== 'm') {
    const parts: (Tree | undefined)[] = [];
    readGroupKey(reading, role, raw, key, 0, parts);
    for (const part of parts) if (part) reading.parts.push(part);
  } else if (readCombinator(reading, raw, key) === 'any') {
    if (openSites.length > 0) return true;
    reading.refuse(key, 'not_allowed', 'cannot be "or": this query has no fields to combine');
  }
  return false;
}

const isPlaceholder = (tree: Tree) => tree.kind === 'term' && !tree.parameter.field;

/** Leaves the parts flat and in canonical order, so that equal requests make equal queries. */
function arrange(parts: Tree[], joinedByOr: boolean): void {
  let trees = parts.splice(0);
  // Placeholders keep the places that the developer gave them; `m=or` joins the conditions on fields.
  if (joinedByOr) {
    const joined = prune(
      'any',
      trees.filter((tree) => !isPlaceholder(tree)),
    );
    trees = [...trees.filter(isPlaceholder), ...(joined ? [joined] : [])];
  }
  for (const tree of trees) addConjuncts(tree, parts);
  parts.sort((a, b) => rankOf(a) - rankOf(b));
}

function readTop(reading: Reading, hash: Hash): void {
  const { contract, parts } = reading;
  let joinedByOr = false;
  for (const key in hash) {
    if (!Object.prototype.hasOwnProperty.call(hash, key)) continue;
    const raw = hash[key];
    const meaning = contract.meaningOf(key);
    if (typeof meaning === 'string') {
      if (readReserved(reading, meaning, raw, key)) joinedByOr = true;
      continue;
    }
    const tree = readLeaf(reading, key, raw, key, meaning);
    if (tree) parts.push(tree);
  }
  if (joinedByOr || !isArranged(parts)) arrange(parts, joinedByOr);
}

/** Placeholders have a site each, so their order does not matter. */
function isArranged(parts: readonly Tree[]): boolean {
  let rank = -1;
  for (let i = 0; i < parts.length; i++) {
    const part = parts[i]!;
    if (part.kind === 'all' || part.kind === 'not') return false;
    if (isPlaceholder(part)) continue;
    if (rankOf(part) < rank) return false;
    rank = rankOf(part);
  }
  return true;
}

/** Outside the root only paging is read: the rest of the URL belongs to the application. */
function readRooted(reading: Reading, hash: Hash, root: string): void {
  const { reserved, settings } = reading.contract;
  for (const [key, raw] of Object.entries(hash)) {
    const role = reserved.get(key);
    if (key === root) {
      if (isHash(raw)) readTop(reading, unflatten(raw, settings.limits));
      else if (!isBlank(raw))
        reading.refuse(key, 'invalid_value', `must hold parameters, as in ${root}[name]=…`);
    } else if (isPagingKey(role)) {
      readPaging(reading, role, raw, key);
    } else if (!isBlank(raw)) {
      reading.ignore(key);
    }
  }
}

/** Reads parameters of any shape into `reading`. Faults are collected there; only a limit throws. */
export function read(reading: Reading, params: unknown): Reading {
  const { limits, root } = reading.contract.settings;
  const hash = unflatten(toHash(params, limits), limits);
  if (root === undefined) readTop(reading, hash);
  else if (reading.author === 'request') readRooted(reading, hash, root);
  else readTop(reading, Object.keys(hash).length === 1 && isHash(hash[root]) ? hash[root] : hash);
  return reading;
}
