import { didYouMean } from '../../contract/lookup/suggest.js';
import type { Sort } from '../../contract/site.js';
import { show } from '../../values/invalid.js';
import { isBlank } from '../../values/scalar.js';
import { STEPS } from '../budget.js';
import type { Draft } from '../draft.js';
import { unflatten } from '../input/brackets.js';
import { asList, isHash, type Hash } from '../input/hash.js';
import type { Entry } from './leaf.js';

const DIRECTION = /^\s*(asc|desc)([_ ]nulls[_ ](first|last))?\s*$/i;

function add(draft: Draft, sort: Sort, path: string): void {
  if (draft.locks?.sorts) return draft.purpose === 'summary' ? undefined : draft.refuseFixed(path);
  if (!draft.sorts) draft.sorts = [sort];
  else if (!draft.sorts.some(({ by }) => by.name === sort.by.name)) draft.sorts.push(sort);
  if (draft.sorts.length > draft.contract.settings.limits.conditions) draft.stop(path, 'conditions');
}

const MOST_LISTED = 20;

function allowedSorts(names: readonly string[]): string {
  if (names.length === 0) return '; this query has no sorts to choose from';
  return `; the sorts are ${names.slice(0, MOST_LISTED).join(', ')}${names.length > MOST_LISTED ? ', …' : ''}`;
}

function parseOne(draft: Draft, text: string, path: string): void {
  const { sortables } = draft.contract;
  draft.budget.spend(STEPS.unknownKey + text.length, path);
  const sort = sortables.recall(text) ?? sortables.find(text);
  if (sort) return add(draft, sort, path);
  if (draft.purpose === 'summary' || draft.skips(`${path}=${text}`)) return;
  const name = text.trim().replace(/^[-+]|[_ :](asc|desc).*$/gi, '');
  const advice = didYouMean(name, sortables.declared.keys()) || allowedSorts([...sortables.declared.keys()]);
  draft.refuse(path, 'unknown_sort', `has the unknown sort ${show(text)}${advice}`);
}

function parseText(draft: Draft, text: string, path: string): void {
  const known = draft.contract.sortables.recall(text);
  draft.budget.spend(STEPS.key + (known ? 0 : text.length), path);
  if (known) return add(draft, known, path);
  if (text.length > draft.contract.settings.limits.textLength) draft.stop(path, 'textLength');
  // In `name,desc` and Spring's `name,age,desc`, the direction is that of the sorts before it.
  let names: string[] = [];
  for (const piece of text.split(',').filter((one) => !isBlank(one))) {
    if (names.length === 0 || !DIRECTION.test(piece) || draft.contract.sortables.find(piece))
      names.push(piece);
    else {
      for (const [i, name] of names.entries()) {
        const hasOwn = i < names.length - 1 && draft.contract.sortables.find(name)?.direction;
        parseOne(draft, hasOwn ? name : `${name} ${piece}`, path);
      }
      names = [];
    }
  }
  for (const name of names) parseOne(draft, name, path);
}

/** Parses the value of the key `direction`. */
export function parseDirection(draft: Draft, { raw, path }: Entry): void {
  const [value, ...others] = asList(raw) ?? [raw];
  if (isBlank(value) && others.length === 0) return draft.absent(path);
  const word = typeof value === 'string' && others.length === 0 ? value.trim().toLowerCase() : undefined;
  if (word !== 'asc' && word !== 'desc') return draft.refuse(path, 'invalid_value', 'must be asc or desc');
  const isFixed =
    draft.locks?.keys.has(draft.settings.keys.direction) ||
    (draft.locks?.sorts && draft.author === 'request');
  if (!isFixed) draft.direction = word;
  else if (draft.purpose !== 'summary') draft.refuseFixed(path);
}

function parsePair(draft: Draft, name: unknown, direction: unknown, path: string): void {
  if (isBlank(name)) return;
  const isDirection = typeof direction === 'string' && DIRECTION.test(direction);
  if (typeof name !== 'string' || name.includes(',') || !(isDirection || isBlank(direction))) {
    const about = typeof name === 'string' ? ` for ${show(name)}` : '';
    return draft.refuse(path, 'invalid_value', `needs a name and the direction asc or desc${about}`);
  }
  parseText(draft, isDirection ? `${name} ${direction}` : name, path);
}

const SIGNS = new Map<unknown, string>([
  ['1', 'asc'],
  ['-1', 'desc'],
]);

/** `{ name: 'title', dir: 'desc' }` as Ransack has it, `{ title: 'desc' }`, or `order[title]=-1` as the URLs of Feathers have it. */
function parseHash(draft: Draft, hash: Hash, path: string): void {
  const keys = Object.keys(hash);
  const namesItself = SIGNS.has(hash.name) || (typeof hash.name === 'string' && DIRECTION.test(hash.name));
  if ('name' in hash && !namesItself && keys.every((key) => key === 'name' || key === 'dir')) {
    return parsePair(draft, hash.name, hash.dir, path);
  }
  for (const key of keys)
    if (!isBlank(hash[key])) parsePair(draft, key, SIGNS.get(hash[key]) ?? hash[key], path);
}

function parseItem(draft: Draft, raw: unknown, path: string): void {
  if (typeof raw === 'string') parseText(draft, raw, path);
  else if (isHash(raw)) parseHash(draft, unflatten(raw, draft.budget), path);
  else if (!isBlank(raw)) draft.refuse(path, 'invalid_value', 'must name sorts, such as name or name_desc');
}

/** Parses the value of `order`, in any of its spellings. */
export function parseSorts(draft: Draft, raw: unknown, path: string): void {
  const list = typeof raw === 'string' ? undefined : asList(raw);
  if (list && list.length > draft.contract.settings.limits.listItems) draft.stop(path, 'listItems');
  if (list) for (const item of list) parseItem(draft, item, path);
  else parseItem(draft, raw, path);
  if (!draft.sorts && !draft.issues) draft.absent(path);
}
