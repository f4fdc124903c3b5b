import { isBlank } from '../../values/scalar.js';
import { STEPS, stepsOfText, type Budget } from '../budget.js';
import { Branch } from './branch.js';
import type { Hash } from './hash.js';

const BRACKETED = /^([^[\]]*)((?:\[[^[\]]*\])+)$/;
const DATE_PART = /^(.+)\(([1-6])i\)$/;

/** `a[b][]` → `['a', 'b', '']` */
function pathOf(key: string, budget: Budget): string[] {
  if (!key.endsWith(']')) return [key];
  // A level of groups takes two brackets, and a Ransack condition a few more.
  const most = budget.limits.depth * 2 + 8;
  if (key.split('[', Math.min(most + 2, key.length + 1)).length > most + 1) budget.refuse(key, 'depth');
  const [, head, tail] = BRACKETED.exec(key) ?? [];
  if (tail === undefined) return [key];
  const segments = tail.slice(1, -1).split('][');
  // Past its depth, qs leaves the rest of a key as `[a][b]`.
  return head ? [head, ...segments] : segments;
}

function childOf(branch: Branch, segment: string, key: string, budget: Budget): Branch {
  let child = branch.children?.get(segment);
  if (child) return child;
  budget.spend(branch.children ? STEPS.branch : STEPS.branch + STEPS.parent, key);
  (branch.children ??= new Map()).set(segment, (child = new Branch()));
  return child;
}

/** As in Rails, `a[][b]` goes on with the last object until a key repeats. */
function itemOf(branch: Branch, path: readonly string[], from: number, key: string, budget: Budget): Branch {
  branch.listed = true;
  budget.spend(path.length - from, key);
  const last = branch.items?.at(-1);
  if (last && !last.has(path, from)) return last;
  budget.spend(STEPS.branch + STEPS.parent, key);
  const item = new Branch();
  (branch.items ??= []).push(item);
  return item;
}

function add(root: Branch, key: string, value: unknown, budget: Budget): void {
  const path = pathOf(key, budget);
  budget.spend(path.length + stepsOfText(key), key);
  const part = key.endsWith('i)') || key.endsWith('i)]') ? DATE_PART.exec(path.at(-1) ?? '') : null;
  if (part?.[1]) path[path.length - 1] = part[1];
  let branch = root;
  for (const [i, segment] of path.entries()) {
    if (segment !== '' || i === 0) branch = childOf(branch, segment, key, budget);
    else if (i === path.length - 1) branch.listed = true;
    else {
      branch = itemOf(branch, path, i + 1, key, budget);
      if (!isBlank(value)) branch.noteKey(key);
    }
  }
  if (!part) return branch.add(value);
  budget.spend(STEPS.time, key);
  (branch.dateParts ??= [])[Number(part[2]) - 1] = value;
}

/** Builds a hash from keys such as `a[b][]` and `at(1i)`. Nothing is capped or dropped on the way. */
export function nest(pairs: Iterable<readonly [string, unknown]>, budget: Budget): Hash {
  const root = new Branch();
  for (const [key, value] of pairs) add(root, key, value, budget);
  return root.toHash();
}

function isFlattenedKey(key: string): boolean {
  const last = key.charCodeAt(key.length - 1);
  return last === 93 || last === 41;
}

function* pairsOf(hash: Hash, budget: Budget): Iterable<readonly [string, unknown]> {
  for (const key of Object.keys(hash)) {
    const value = hash[key];
    if (!Array.isArray(value)) yield [key, value];
    else if (value.length > budget.limits.listItems) budget.refuse(key, 'listItems');
    else if (value.length === 0) yield [key.replace(/\[\]$/, ''), value];
    else for (const item of value) yield [isFlattenedKey(key) ? key : `${key}[]`, item];
  }
}

/** Express 5, Fastify and Koa leave brackets in their keys; this nests them. Other hashes pass as they are. */
export function unflatten(hash: Hash, budget: Budget): Hash {
  for (const key in hash) {
    budget.spend(STEPS.value, key);
    if (isFlattenedKey(key)) return nest(pairsOf(hash, budget), budget);
  }
  return hash;
}
