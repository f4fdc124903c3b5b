import type { Contract } from '../contract/contract.js';
import { isPagingKey, isSortKey, PAGING_KEYS, SORT_KEYS } from '../contract/keys.js';
import type { Settings } from '../contract/settings.js';
import { isSameParameter } from '../contract/site.js';
import { paramError, ParamError } from '../errors.js';
import { EMPTY_LIST, spellsEmptyList } from '../request/checking/list-text.js';
import type { Draft } from '../request/draft.js';
import { parsePaged, type PageRequest } from '../request/paging.js';
import type { RequestParser } from '../request/parser.js';
import { rankOf, type Term, type Tree } from '../request/tree.js';
import { canonicalSort, canonicalTree, canonicalValue, isMistakableForList } from './canonical.js';
import { asCompoundKey } from './other-spellings.js';

type Pair = [key: string, value: string];

const namesTerm = ({ parameters }: Contract, key: string, term: Term) =>
  isSameParameter(parameters.byKey(key), term.parameter);

/** The pairs that spell one part, or `undefined` if only JSON can. */
function pairsOf(part: Tree, draft: Draft): Pair[] | undefined {
  const { contract, settings } = draft;
  if (part.kind === 'term') {
    const key = contract.topKeyOf(part.parameter.key);
    return namesTerm(contract, key, part) && !settings.ignore.has(key)
      ? pairsUnder(key, part, settings)
      : undefined;
  }
  if (contract.takesKey('or') && contract.spellingOf('filter', 'and')) return undefined;
  const compound = asCompoundKey(part, contract, (term) => canonicalValue(term, settings));
  return compound && pairsUnder(compound.key, compound.term, settings);
}

function pairsUnder(key: string, term: Term, settings: Settings): Pair[] | undefined {
  const { usages } = term.parameter;
  const value = canonicalValue(term, settings);
  // A query string has only text, and with no type nothing would turn it back.
  const isUntyped = usages.some(
    ({ field, predicate, site }) =>
      field.type === 'any' && predicate.takes !== 'flag' && site.role !== 'column',
  );
  if (isUntyped && [value].flat().some((item) => typeof item !== 'string')) return undefined;

  if (!Array.isArray(value)) {
    const text = String(value);
    return [[isMistakableForList(text, term) ? `${key}[]` : key, text]];
  }
  if (value.length === 0) return usages.every(spellsEmptyList) ? [[key, EMPTY_LIST]] : undefined;
  return value.map((item) => [value.length === 1 ? `${key}[]` : key, String(item)]);
}

function filterPairs(draft: Draft, isShallow: boolean): Pair[] {
  const { contract, settings, parts } = draft;
  const { reserved } = contract;
  const pairs: Pair[] = [];
  const rest: Tree[] = [];
  const seen = new Set<string>();

  for (const part of parts.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    // A key can be said only once, and terms of one rank keep the order in which they are parsed.
    const isTaken =
      part.kind === 'term' &&
      (seen.has(part.parameter.key) || (rest.length > 0 && rankOf(rest.at(-1)!) === rankOf(part)));
    const spelt = isTaken ? undefined : pairsOf(part, draft);
    const isRepeat =
      part.kind !== 'term' &&
      pairs.some(([key]) => spelt?.[0]?.[0].replace('[]', '') === key.replace('[]', ''));
    const own = isRepeat ? undefined : spelt;
    if (part.kind === 'term') seen.add(part.parameter.key);
    if (own) for (const pair of own) pairs.push(pair);
    else rest.push(part);
  }
  const isKey = (term: Term) => {
    const role = reserved.get(term.parameter.key);
    return (
      (!role || isSortKey(role) || isPagingKey(role) || role === 'direction') &&
      namesTerm(contract, term.parameter.key, term)
    );
  };
  const trees = rest.flatMap((tree) => canonicalTree(tree, { contract, settings, isKey, isShallow }));
  if (trees.length === 0) return pairs;
  const key = contract.spellingOf('filter', 'and', 'g');
  if (key === undefined)
    throw paramError(
      'the request',
      'not_allowed',
      'cannot be written as a link, because the keys filter and and are turned off',
    );
  const filter: unknown = trees.length === 1 ? trees[0] : trees;
  pairs.push([key, typeof filter === 'string' ? filter : JSON.stringify(filter)]);
  return pairs;
}

function spell(draft: Draft, paging: PageRequest, isShallow: boolean): string {
  const { contract } = draft;
  const { keys, root } = contract.settings;
  const pairs = filterPairs(draft, isShallow);
  const sorts = draft.sorts?.map((sort) =>
    canonicalSort(sort, (name) => contract.sortables.declared.has(name)),
  );
  for (const sort of sorts ?? []) pairs.push([contract.spellingOf(...SORT_KEYS) ?? keys.order, sort]);
  if (draft.direction) pairs.push([keys.direction, draft.direction]);

  const rooted = pairs.map(([key, value]): Pair => [
    root === undefined ? key : key.replace(/^[^[]+/, (name) => `${root}[${name}]`),
    value,
  ]);
  for (const key of PAGING_KEYS) {
    if (paging[key] !== undefined) rooted.push([keys[key], String(paging[key])]);
  }
  return new URLSearchParams(rooted).toString();
}

function refusalOf(parser: RequestParser, link: string): ParamError | undefined {
  try {
    const [ignored] = parser.parse(link, { purpose: 'page' }).draft.ignored ?? [];
    return ignored === undefined
      ? undefined
      : paramError(ignored, 'not_allowed', 'cannot be written in a link, as the template would skip it');
  } catch (error) {
    if (error instanceof ParamError) return error;
    throw error;
  }
}

/**
 * The request's own parameters in canonical form. What the server fixes or defaults is left out. A link can be
 * longer or deeper than the request was, so one that would be refused is refused now.
 */
export function toQueryString(parser: RequestParser, params: unknown): string {
  const [{ draft }, paging] = parsePaged(parser, params, true);
  const link = spell(draft, paging, false);
  if (!refusalOf(parser, link)) return link;
  const shallow = spell(draft, paging, true);
  const refusal = refusalOf(parser, shallow);
  if (refusal) throw refusal;
  return shallow;
}
