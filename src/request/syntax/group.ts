import type { Group } from '../../conditions/condition.js';
import { prune, pruneNot } from '../../conditions/logic.js';
import type { ReservedKey } from '../../contract/settings.js';
import { Invalid } from '../../values/invalid.js';
import { isBlank } from '../../values/scalar.js';
import { stepsOfText } from '../budget.js';
import type { Draft } from '../draft.js';
import { unflatten } from '../input/brackets.js';
import { isGuessed } from '../input/branch.js';
import { asList, isHash } from '../input/hash.js';
import type { Hash } from '../input/hash.js';
import { parseJson, startsAsJson } from '../input/json-text.js';
import type { Tree } from '../tree.js';
import { parseExpression } from './expression.js';
import { parseComparison, parseLeaf } from './leaf.js';
import { parseCombinator, parseCondition, rowsOf } from './ransack.js';
import { ownPredicate, parseRelated, relationAt } from './relation.js';

type Parts = (Tree | undefined)[];

/** Any key but a group's: a parameter, a field with its predicates, or a relation with its fields. */
export function parseKey(
  draft: Draft,
  key: string,
  raw: unknown,
  path: string,
  depth: number,
): Tree | undefined {
  const { prefix, contract } = draft;
  const predicate = ownPredicate(draft, key);
  if (predicate) return parseComparison(draft, prefix.slice(0, -1), predicate, raw, path);
  const relation = relationAt(draft, prefix + key, raw);
  if (relation === undefined)
    return parseLeaf(draft, prefix + key, raw, path, contract.parameters.byKey(prefix + key));
  if (draft.skipsNamed(key, path)) return undefined;
  return parseRelated(draft, relation, raw as Hash, path, (filter, at) =>
    parseFilter(draft, filter, at, depth + 1, 'all'),
  );
}

/** `{ age_gt: 3, or: […] }`. Siblings are joined by `kind`, unless Ransack's `m` says otherwise. */
function parseHash(draft: Draft, hash: Hash, path: string, depth: number, kind: Group['kind']) {
  const { parameters, reserved } = draft.contract;
  const entries = unflatten(hash, draft.budget);
  const parts: Parts = [];
  for (const key of Object.keys(entries)) {
    // A child's field keeps a short name such as `m` or `c`, as one of the query's own does.
    const role =
      draft.prefix && key.length === 1 && parameters.hasBase(draft.prefix + key)
        ? undefined
        : reserved.get(key);
    const at = `${path}.${key}`;
    if (role === 'm') kind = parseCombinator(draft, entries[key], at);
    else if (role === undefined || !parseGroupKey(draft, role, entries[key], at, depth, parts)) {
      parts.push(parseKey(draft, key, entries[key], at, depth));
    }
  }
  return prune(kind, parts);
}

function parseText(draft: Draft, text: string, path: string, depth: number, kind: Group['kind']) {
  if (!startsAsJson(text)) return parseExpression(draft, text, path, depth);
  const parsed = parseJson(text, path, draft.budget);
  if (parsed instanceof Invalid) return draft.refuse(path, parsed.code, parsed.problem);
  return parseFilter(draft, parsed, path, depth, kind);
}

function parseList(draft: Draft, list: readonly unknown[], path: string, depth: number, kind: Group['kind']) {
  if (list.length > draft.contract.settings.limits.listItems) draft.stop(path, 'listItems');
  if (list.length === 0) {
    if (++draft.conditionCount > draft.contract.settings.limits.conditions) draft.stop(path, 'conditions');
    return { kind, parts: [] };
  }
  if (kind === 'any' && list.some(isGuessed)) {
    const advice =
      'has keys that may belong to one item or to several; number the items: or[0][a]=1&or[1][b]=2';
    return draft.refuse(path, 'ambiguous', advice);
  }
  const parts: Parts = [];
  for (let i = 0; i < list.length; i++) {
    const item = list[i];
    // A list straight within a list has no key to count its depth. As the ANDs of an OR, it is of the OR's level.
    const isList = typeof item === 'string' ? /^\s*\[/.test(item) : asList(item) !== undefined;
    parts.push(
      parseFilter(draft, item, `${path}[${i}]`, isList && kind === 'all' ? depth + 1 : depth, 'all'),
    );
  }
  return prune(kind, parts);
}

/** A filter in any form: an object, a list of filters, JSON text or an expression. */
function parseFilter(
  draft: Draft,
  raw: unknown,
  path: string,
  depth: number,
  kind: Group['kind'],
): Tree | undefined {
  draft.enter(path, depth);
  if (typeof raw === 'string') draft.budget.spend(stepsOfText(raw) >> 2, path);
  if (isBlank(raw)) return draft.absent(path);
  if (typeof raw === 'string') return parseText(draft, raw, path, depth, kind);
  const list = asList(raw);
  if (list) return parseList(draft, list, path, depth, kind);
  if (!isHash(raw))
    return draft.refuse(path, 'invalid_value', 'must be a filter: an object, a list or an expression');
  return parseHash(draft, raw, path, depth, kind) ?? (draft.issues ? undefined : draft.absent(path));
}

/** Parses a key that holds a group into `parts`. Gives false if the key is of another kind. */
export function parseGroupKey(
  draft: Draft,
  role: ReservedKey,
  raw: unknown,
  path: string,
  depth: number,
  parts: Parts,
): boolean {
  switch (role) {
    case 'filter':
      parts.push(parseFilter(draft, raw, path, path.includes('.') ? depth + 1 : depth, 'all'));
      return true;
    case 'and':
    case 'or':
      parts.push(parseFilter(draft, raw, path, depth + 1, role === 'or' ? 'any' : 'all'));
      return true;
    case 'not':
      parts.push(pruneNot(parseFilter(draft, raw, path, depth + 1, 'all')));
      return true;
    case 'g':
      for (const [row, at] of rowsOf(draft, raw, path))
        parts.push(parseFilter(draft, row, at, depth + 1, 'all'));
      return true;
    case 'c':
      for (const [row, at] of rowsOf(draft, raw, path)) {
        draft.enter(at, depth);
        parts.push(parseCondition(draft, row, at));
      }
      return true;
    default:
      return false;
  }
}
