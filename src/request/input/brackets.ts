import { pastLimit } from '../../contract/limits.js';
import type { Limits } from '../../contract/limits.js';
import { paramError } from '../../errors.js';
import { isBlank } from '../../values/scalar.js';
import type { Hash } from './hash.js';

const BRACKETED = /^([^[\]]*)((?:\[[^[\]]*\])+)$/;
const DATE_PART = /^(.+)\(([1-6])i\)$/;

const NOTHING_INHERITED: object = Object.freeze(Object.create(null));

/** All that was sent under one key. */
class Branch {
  readonly values: unknown[] = [];
  listed = false;
  children: Map<string, Branch> | undefined;
  /** The objects of `a[][b]=…`. */
  items: Branch[] | undefined;
  dateParts: unknown[] | undefined;

  child(key: string): Branch {
    this.children ??= new Map();
    let child = this.children.get(key);
    if (!child) this.children.set(key, (child = new Branch()));
    return child;
  }

  has(path: readonly string[]): boolean {
    const [key, ...rest] = path;
    return key === undefined || (key !== '' && (this.children?.get(key)?.has(rest) ?? false));
  }

  /** As in Rails, `a[][b]` goes on with the last object until a key repeats. */
  item(rest: readonly string[]): Branch {
    this.items ??= [];
    this.listed = true;
    if (this.items.at(-1)?.has(rest) !== false) this.items.push(new Branch());
    return this.items.at(-1)!;
  }

  toHash(): Hash {
    const hash = Object.create(NOTHING_INHERITED) as Record<string, unknown>;
    for (const [key, child] of this.children ?? []) hash[key] = child.toValue();
    return hash;
  }

  toValue(): unknown {
    const all = this.items ? this.values.concat(this.items.map((item) => item.toValue())) : this.values;
    if (this.dateParts) all.push(joinDateParts(this.dateParts));
    if (this.children) all.push(this.toHash());
    return all.length === 1 && !this.listed ? all[0] : all;
  }
}

/** Rails' date selects. A missing part makes text that is refused as a date. */
function joinDateParts(parts: readonly unknown[]): string {
  const texts = Array.from({ length: 6 }, (_, i) => {
    const part = parts[i];
    if (isBlank(part)) return '';
    return typeof part === 'string' || typeof part === 'number' ? String(part).trim().padStart(2, '0') : '?';
  });
  const [year, month, day, hour, minute, second] = texts;
  if (texts.every((text) => text === '')) return '';
  const time = hour || minute || second ? `T${hour}:${minute || '00'}:${second || '00'}` : '';
  return `${year}-${month}-${day}${time}`;
}

function pathOf(key: string, limits: Limits): string[] {
  if (!key.endsWith(']')) return [key];
  // A level of groups takes two brackets, and a Ransack condition a few more.
  const most = limits.depth * 2 + 8;
  if (key.split('[', most + 2).length > most + 1) throw paramError(key, 'limit', pastLimit(limits, 'depth'));
  const [, head, tail] = BRACKETED.exec(key) ?? [];
  if (tail === undefined) return [key];
  const segments = tail.slice(1, -1).split('][');
  // Past its depth, qs leaves the rest of a key as `[a][b]`.
  return head ? [head, ...segments] : segments;
}

function add(root: Branch, key: string, value: unknown, limits: Limits): void {
  const path = pathOf(key, limits);
  const part = key.includes('(') ? DATE_PART.exec(path.at(-1)!) : null;
  if (part) path[path.length - 1] = part[1]!;
  let branch = root;
  path.forEach((segment, i) => {
    if (segment !== '' || branch === root) branch = branch.child(segment);
    else if (i < path.length - 1) branch = branch.item(path.slice(i + 1));
    else branch.listed = true;
  });
  if (part) (branch.dateParts ??= [])[Number(part[2]) - 1] = value;
  else branch.values.push(value);
}

/** Builds a hash from keys such as `a[b][]` and `at(1i)`. Nothing is capped or dropped on the way. */
export function nest(pairs: Iterable<readonly [string, unknown]>, limits: Limits): Hash {
  const root = new Branch();
  for (const [key, value] of pairs) add(root, key, value, limits);
  return root.toHash();
}

export function isFlattenedKey(key: string): boolean {
  const last = key.charCodeAt(key.length - 1);
  return last === 93 || last === 41;
}

function* pairsOf(hash: Hash, limits: Limits): Iterable<readonly [string, unknown]> {
  for (const [key, value] of Object.entries(hash)) {
    if (!Array.isArray(value)) yield [key, value];
    else if (value.length > limits.listItems) throw paramError(key, 'limit', pastLimit(limits, 'listItems'));
    else if (value.length === 0) yield [key.replace(/\[\]$/, ''), value];
    else for (const item of value) yield [isFlattenedKey(key) ? key : `${key}[]`, item];
  }
}

/** Express 5, Fastify and Koa leave brackets in their keys; this nests them. Other hashes pass as they are. */
export function unflatten(hash: Hash, limits: Limits): Hash {
  for (const key in hash) if (isFlattenedKey(key)) return nest(pairsOf(hash, limits), limits);
  return hash;
}
