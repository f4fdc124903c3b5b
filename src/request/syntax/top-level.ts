import uniq from 'lodash/uniq.js';
import { Contract } from '../../contract/contract.js';
import {
  CONNECTION_KEYS,
  yieldsToDeclaredName,
  isPagingKey,
  isSortKey,
  RESERVED,
  type PagingKey,
  type ReservedKey,
} from '../../contract/keys.js';
import type { Parameter } from '../../contract/site.js';
import { isOneOf } from '../../one-of.js';
import { isBlank } from '../../values/scalar.js';
import type { Draft } from '../draft.js';
import { adapterKeysOf, MARK_CARRIER } from '../input/adapter-mark.js';
import { unflatten } from '../input/brackets.js';
import { isHash, type Hash } from '../input/hash.js';
import { liftKeys } from '../input/lift.js';
import { toHash } from '../input/params.js';
import { addConjuncts, rankOf, type Tree } from '../tree.js';
import { joinTrees } from '../where.js';
import { parseGroupKey, parseKey } from './group.js';
import { parseLeaf, type Entry } from './leaf.js';
import { parseCombinator } from './ransack.js';
import { parseDirection, parseSorts } from './sorts.js';

const isRansackKey = (role: ReservedKey) => role === 'm' || role === 'g' || role === 'c';

function parsePaging(draft: Draft, role: PagingKey, { key, raw }: Entry, isOutsideRoot = false): void {
  if (isBlank(raw)) draft.absent(key);
  else if (yieldsToDeclaredName(role) && draft.purpose === 'query' && draft.author === 'request') {
    if (isOutsideRoot) draft.ignore(key);
    else if (!draft.skips(key))
      draft.refuse(key, 'unknown_key', 'is not a known parameter here; only page() takes it');
  } else if (draft.purpose === 'summary') draft.ignore(key);
  else if (draft.locks?.keys.has(draft.settings.keys[role])) draft.refuseFixed(key);
  else (draft.paging ??= {})[role] = raw;
}

/** Parses `first` or `last` of a connection. Returns false for any other key. */
function parseConnectionSize(draft: Draft, key: string, raw: unknown): boolean {
  if (draft.purpose !== 'connection' || !isOneOf(key, CONNECTION_KEYS)) return false;
  if (!isBlank(raw)) (draft.paging ??= {})[key] = raw;
  return true;
}

/** Returns true if the key asks for the request's conditions to be joined by OR. */
function parseReserved(draft: Draft, role: ReservedKey, entry: Entry): boolean {
  const { key, raw } = entry;
  const { openSites } = draft.contract;
  if (draft.skipsNamed(key, key)) return false;
  if (isRansackKey(role) && openSites.length === 0 && draft.skips(key)) return false;
  if (isSortKey(role)) {
    parseSorts(draft, raw, key);
  } else if (role === 'direction') {
    parseDirection(draft, entry);
  } else if (isPagingKey(role)) {
    parsePaging(draft, role, entry);
  } else if (role !== 'm') {
    for (const part of parseGroupKey(draft, role, entry, 0) ?? []) if (part) draft.parts.push(part);
  } else if (parseCombinator(draft, raw, key) === 'any') {
    if (openSites.length > 0) return true;
    draft.refuse(key, 'not_allowed', 'cannot be "or": this query has no fields to combine');
  }
  return false;
}

const isPlaceholder = (tree: Tree) => tree.kind === 'term' && !tree.parameter.field;

/** Leaves the parts flat and in canonical order, so that equal requests make equal queries. */
function arrange(parts: Tree[], joinedByOr: boolean): void {
  let trees = parts.splice(0);
  // Placeholders keep the places that the developer gave them; `m=or` joins the conditions on fields.
  if (joinedByOr) {
    const joined = joinTrees(
      'any',
      trees.filter((tree) => !isPlaceholder(tree)),
    );
    trees = [...trees.filter(isPlaceholder), ...(joined ? [joined] : [])];
  }
  for (const tree of trees) addConjuncts(tree, parts);
  parts.sort((a, b) => rankOf(a) - rankOf(b));
}

/** What an adapter means by a key, whatever the template calls it. */
function adaptersMeaning(contract: Contract, key: string): ReservedKey | Parameter | undefined {
  const role = RESERVED.find((one) => one === key && !contract.settings.keysOff.has(one));
  if (role || key !== 'search' || contract.meaningOf(key)) return role;
  const [name, ...others] = uniq(
    contract.sites.filter((site) => site.role === 'search').map((site) => site.name),
  );
  return name !== undefined && others.length === 0 ? contract.meaningOf(name) : undefined;
}

function parseTop(draft: Draft, nested: Hash): void {
  const { contract, parts } = draft;
  const hash = liftKeys(nested, contract.bracketedKeys);
  let joinedByOr = false;
  for (const key in hash) {
    if (!Object.prototype.hasOwnProperty.call(hash, key)) continue;

    const entry = { key, raw: hash[key], path: key };
    const meaning =
      (draft.adapterKeys?.includes(key) && adaptersMeaning(contract, key)) || contract.meaningOf(key);
    if (typeof meaning !== 'object' && parseConnectionSize(draft, key, entry.raw)) continue;
    if (typeof meaning === 'string') {
      if (parseReserved(draft, meaning, entry)) joinedByOr = true;
      continue;
    }
    if (meaning === undefined && key === MARK_CARRIER && adapterKeysOf(hash)) continue;
    const tree =
      contract.hasRelations && typeof entry.raw === 'object'
        ? parseKey(draft, entry, 0)
        : parseLeaf(draft, entry, meaning);
    if (tree) parts.push(tree);
  }
  if (joinedByOr || !isArranged(parts)) arrange(parts, joinedByOr);
}

/** Placeholders have a site each, so their order does not matter. */
function isArranged(parts: readonly Tree[]): boolean {
  let rank = -1;
  for (const part of parts) {
    if (part.kind === 'all' || part.kind === 'not') return false;
    if (isPlaceholder(part)) continue;
    if (rankOf(part) < rank) return false;
    rank = rankOf(part);
  }
  return true;
}

/** Outside the root only paging counts, and a key for sorts that the template has named. The rest of the URL belongs to the application. */
function parseRooted(draft: Draft, hash: Hash, root: string): void {
  const { reserved, bracketedKeys } = draft.contract;
  for (const [key, raw] of Object.entries(liftKeys(hash, bracketedKeys))) {
    const role = reserved.get(key);
    if (key === root) {
      if (isHash(raw)) parseTop(draft, unflatten(raw, draft.budget));
      else if (!isBlank(raw))
        draft.refuse(key, 'invalid_value', `must hold parameters, as in ${root}[name]=…`);
    } else if (parseConnectionSize(draft, key, raw)) {
      continue;
    } else if (isPagingKey(role)) {
      parsePaging(draft, role, { key, raw, path: key }, true);
    } else if (role && (role === 'direction' || (isSortKey(role) && key !== role))) {
      parseReserved(draft, role, { key, raw, path: key });
    } else if (!isBlank(raw)) {
      draft.ignore(key);
    }
  }
}

/** An adapter's keys are all the template's. The application may have added a root of its own beside them. */
function parseBesideRoot(draft: Draft, { ...hash }: Hash, root: string): void {
  if (!draft.adapterKeys?.includes(root) && isHash(hash[root])) {
    parseTop(draft, unflatten(hash[root], draft.budget));
    Reflect.deleteProperty(hash, root);
  }
  parseTop(draft, hash);
}

/** Parses parameters of any shape into the draft. Errors are collected there; only a limit throws. */
export function parseParams(draft: Draft, params: unknown): Draft {
  const { root } = draft.contract.settings;
  const given = toHash(params, draft.budget);
  if (!draft.contract.hasUsualKeys) draft.adapterKeys = adapterKeysOf(given);
  const hash = unflatten(given, draft.budget);
  if (root === undefined) parseTop(draft, hash);
  else if (draft.adapterKeys) parseBesideRoot(draft, hash, root);
  else if (draft.author === 'request') parseRooted(draft, hash, root);
  else parseTop(draft, Object.keys(hash).length === 1 && isHash(hash[root]) ? hash[root] : hash);
  return draft;
}
