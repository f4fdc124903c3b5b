import type { Group } from '../../conditions/condition.js';
import { prune } from '../../conditions/logic.js';
import { clip } from '../../errors.js';
import { show } from '../../values/invalid.js';
import { isBlank } from '../../values/scalar.js';
import { STEPS, stepsOfText } from '../budget.js';
import type { Draft } from '../draft.js';
import { unflatten } from '../input/brackets.js';
import { asList, isHash, lastOf } from '../input/hash.js';
import type { Tree } from '../tree.js';
import { parseComparison } from './leaf.js';

/** Parses `m`. */
export function parseCombinator(draft: Draft, raw: unknown, path: string): Group['kind'] {
  const value = lastOf(raw);
  const word = typeof value === 'string' ? value.trim().toLowerCase() : value;
  if (word === 'or') return 'any';
  if (word !== 'and' && !isBlank(word)) draft.refuse(path, 'invalid_value', 'must be "and" or "or"');
  return 'all';
}

/** The rows of `g`, `c`, `a` or `v`, each with its path. A form numbers or names them as it likes. */
export function rowsOf(draft: Draft, raw: unknown, path: string): [row: unknown, path: string][] {
  const { limits } = draft.contract.settings;
  const value = isHash(raw) ? unflatten(raw, draft.budget) : raw;
  const isKeyed = isHash(value) && (asList(value) !== undefined || Object.values(value).every(isHash));
  if (!isKeyed && !Array.isArray(value)) return isBlank(value) ? [] : [[value, path]];
  const size = Array.isArray(value) ? value.length : Object.keys(value as object).length;
  if (size > limits.listItems) draft.stop(path, 'listItems');
  draft.budget.spend(size * STEPS.key, path);
  return Object.entries(value as object).map(([key, row]) => [row, `${path}[${clip(key)}]`]);
}

/** The form builder wraps each attribute as `{ name }` and each value as `{ value }`. */
function cellsOf(draft: Draft, raw: unknown, key: string, path: string): unknown[] {
  return rowsOf(draft, raw, path).flatMap(([row]) => {
    const cell = isHash(row) ? unflatten(row, draft.budget) : row;
    const content = isHash(cell) && Object.hasOwn(cell, key) ? cell[key] : cell;
    const cells = asList(content) ?? [content];
    if (cells.length > draft.contract.settings.limits.listItems) draft.stop(path, 'listItems');
    for (const one of cells)
      draft.budget.spend(STEPS.value + (typeof one === 'string' ? stepsOfText(one) : 0), path);
    return cells;
  });
}

/** Parses one row of `c`: attributes `a`, predicate `p`, values `v` and combinator `m`. */
export function parseCondition(draft: Draft, raw: unknown, path: string): Tree | undefined {
  if (isBlank(raw)) return undefined;
  if (!isHash(raw)) return draft.refuse(path, 'invalid_value', 'must be a condition with a, p and v');
  const { predicates } = draft.contract.settings;
  const { a, p, v, m, ...others } = unflatten(raw, draft.budget);
  for (const [key, value] of Object.entries(others)) {
    if (!isBlank(value)) draft.refuse(`${path}.${key}`, 'unknown_key', 'is not one of a, p, v and m');
  }
  const values = cellsOf(draft, v, 'value', `${path}.v`);
  const isEmptyList = Array.isArray(v) && v.length === 0;
  if (!isEmptyList && values.every(isBlank)) return draft.absent(path);

  const names = cellsOf(draft, a, 'name', `${path}.a`).filter((name) => !isBlank(name));
  if (names.length === 0 || !names.every((name) => typeof name === 'string')) {
    return draft.refuse(`${path}.a`, 'invalid_value', 'must name the fields that the value is for');
  }
  const suffix = isBlank(p) ? 'eq' : p;
  const predicate = typeof suffix === 'string' ? predicates.get(suffix) : undefined;
  if (!predicate) {
    return draft.refuse(
      `${path}.p`,
      'invalid_value',
      `must be a predicate${typeof p === 'string' ? `, not ${show(p)}` : ''}`,
    );
  }
  const value = values.length === 1 ? values[0] : values;
  return prune(
    parseCombinator(draft, m, `${path}.m`),
    names.map((name) =>
      parseComparison(draft, { key: draft.prefix + name, raw: value, path: `${path}.${name}` }, predicate),
    ),
  );
}
