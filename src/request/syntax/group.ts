import type { Group } from '../../conditions/condition.js';
import { pruneNot } from '../../conditions/logic.js';
import type { ReservedKey } from '../../contract/keys.js';
import { Invalid } from '../../values/invalid.js';
import { isBlank } from '../../values/scalar.js';
import { stepsOfText } from '../budget.js';
import { Draft } from '../draft.js';
import { unflatten } from '../input/brackets.js';
import { isGuessed } from '../input/branch.js';
import { asList, isHash, type Hash } from '../input/hash.js';
import { parseJson, startsAsJson } from '../input/json-text.js';
import type { Tree } from '../tree.js';
import { asOperand, closeGroup, joinTrees } from '../where.js';
import { parseExpression } from './expression.js';
import { parseComparison, parseLeaf, type Entry } from './leaf.js';
import { parseCombinator, parseCondition, rowsOf } from './ransack.js';
import {
  ownPredicate,
  parseRelated,
  parseWhere,
  relationAt,
  relationOfWhere,
  type ParseFilter,
} from './relation.js';

type Parts = (Tree | undefined)[];

/** Where in a request something stands, and within how many groups. */
interface Location {
  readonly path: string;
  readonly depth: number;
}

const deeper = ({ path, depth }: Location): Location => ({ path, depth: depth + 1 });

/** Any key but a group's: a parameter, a field with its predicates, or a relation with its fields. */
export function parseKey(draft: Draft, entry: Entry, depth: number): Tree | undefined {
  const { prefix, contract } = draft;
  const { key, raw, path } = entry;
  const predicate = ownPredicate(draft, key);
  if (predicate) return parseComparison(draft, { ...entry, key: prefix.slice(0, -1) }, predicate);
  const parseInner: ParseFilter = (filter, at) => parseFilter(draft, filter, { path: at, depth: depth + 1 });
  const narrowed = relationOfWhere(draft, key);
  if (narrowed) return parseWhere(draft, narrowed, entry, parseInner);
  const relation = relationAt(draft, prefix + key, raw);
  if (relation === undefined)
    return parseLeaf(draft, { ...entry, key: prefix + key }, contract.parameters.byKey(prefix + key));
  if (draft.skipsNamed(key, path)) return undefined;
  return parseRelated(draft, relation, entry, parseInner);
}

/** `{ age_gt: 3, or: […] }`. Siblings are joined by `kind`, unless Ransack's `m` says otherwise. */
function parseHash(draft: Draft, hash: Hash, { path, depth }: Location, kind: Group['kind']) {
  const { parameters } = draft.contract;
  const entries = unflatten(hash, draft.budget);
  const parts: Parts = [];
  for (const key of Object.keys(entries)) {
    // A child's field keeps a short name such as `m` or `c`, as one of the query's own does.
    const isChildField = draft.prefix && key.length === 1 && parameters.hasBase(draft.prefix + key);
    const role = isChildField ? undefined : draft.roleOf(key);
    const entry = { key, raw: entries[key], path: `${path}.${key}` };
    if (role === 'm') kind = parseCombinator(draft, entry.raw, entry.path);
    else
      parts.push(...((role && parseGroupKey(draft, role, entry, depth)) ?? [parseKey(draft, entry, depth)]));
  }
  return joinTrees(kind, parts);
}

function parseText(draft: Draft, text: string, at: Location, kind: Group['kind']) {
  if (!startsAsJson(text)) return parseExpression(draft, text, at.path, at.depth);
  const parsed = parseJson(text, at.path, draft.budget);
  if (parsed instanceof Invalid) return draft.refuse(at.path, parsed.code, parsed.problem);
  return parseFilter(draft, parsed, at, kind);
}

function parseList(draft: Draft, list: readonly unknown[], { path, depth }: Location, kind: Group['kind']) {
  const { limits } = draft.settings;
  if (list.length > limits.listItems) draft.stop(path, 'listItems');
  if (list.length === 0) {
    if (++draft.conditionCount > limits.conditions) draft.stop(path, 'conditions');
    return { kind, parts: [] };
  }
  if (kind === 'any' && list.some(isGuessed))
    return draft.refuse(
      path,
      'ambiguous',
      'has keys that may belong to one item or to several; number the items: or[0][a]=1&or[1][b]=2',
    );
  const parts = Array.from(list, (item, i) => {
    // A list straight within a list has no key to count its depth. Within an OR, it is on the OR's level.
    const isList = typeof item === 'string' ? /^\s*\[/.test(item) : asList(item) !== undefined;
    const tree = parseFilter(draft, item, {
      path: `${path}[${i}]`,
      depth: isList && kind === 'all' ? depth + 1 : depth,
    });
    return closeGroup(tree);
  });
  return joinTrees(kind, parts);
}

/** A filter in any form: an object, a list of filters, JSON text or an expression. */
function parseFilter(
  draft: Draft,
  raw: unknown,
  at: Location,
  kind: Group['kind'] = 'all',
): Tree | undefined {
  const { path } = at;
  draft.enter(path, at.depth);
  if (typeof raw === 'string') draft.budget.spend(stepsOfText(raw) >> 2, path);
  if (isBlank(raw)) return draft.absent(path);
  if (typeof raw === 'string') return parseText(draft, raw, at, kind);
  const list = asList(raw);
  if (list) return parseList(draft, list, at, kind);
  if (!isHash(raw))
    return draft.refuse(path, 'invalid_value', 'must be a filter: an object, a list or an expression');
  return parseHash(draft, raw, at, kind) ?? (draft.issues ? undefined : draft.absent(path));
}

/** Parses a key that holds a group. Returns `undefined` if the key is of another kind. */
export function parseGroupKey(
  draft: Draft,
  role: ReservedKey,
  { raw, path }: Entry,
  depth: number,
): Parts | undefined {
  const at = { path, depth };
  switch (role) {
    case 'filter':
      return [parseFilter(draft, raw, path.includes('.') ? deeper(at) : at)];
    case 'and':
    case 'or':
      return [closeGroup(parseFilter(draft, raw, deeper(at), role === 'or' ? 'any' : 'all'))];
    case 'not':
      return [pruneNot(asOperand(parseFilter(draft, raw, deeper(at))))];
    case 'g':
      return rowsOf(draft, raw, path).map(([row, rowPath]) =>
        closeGroup(parseFilter(draft, row, { path: rowPath, depth: depth + 1 })),
      );
    case 'c':
      return rowsOf(draft, raw, path).map(([row, rowPath]) => {
        draft.enter(rowPath, depth);
        return parseCondition(draft, row, rowPath);
      });
    default:
      return undefined;
  }
}
