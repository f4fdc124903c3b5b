// The parts of a SELECT that say which names it has.
import { isSubquery } from './clauses.js';
import type { Lexicon } from './lexicon.js';
import { partsOf, plainName, type Name } from './names.js';
import {
  inside,
  keyAt,
  splitAt,
  splitAtCommas,
  unbracket,
  wordsOf,
  type Token,
  type Tokens,
} from './tokens.js';

export interface SelectList<Binding> {
  readonly distinct: 'rows' | 'on' | undefined;
  /** Whether it has SQL Server's TOP. */
  readonly hasTop: boolean;
  readonly items: readonly Tokens<Binding>[];
}

/** `distinct on (a) b, c` → on, [`b`, `c`] */
export function parseSelectList<Binding>(
  written: Tokens<Binding>,
  { selectOptions }: Lexicon,
): SelectList<Binding> {
  const tokens = written.filter(({ key }) => !selectOptions.has(key));
  const first = keyAt(tokens, 0);
  let distinct: SelectList<Binding>['distinct'];
  let start = first === 'all' ? 1 : 0;
  if (first === 'distinct' || first === 'distinctrow')
    [distinct, start] = keyAt(tokens, 1) === 'on' ? ['on', 3] : ['rows', 1];
  const count = tokens[start + 1];
  const hasTop = keyAt(tokens, start) === 'top' && (count?.kind === 'number' || count?.key === '(');
  if (hasTop) start += 2;
  return { distinct, hasTop, items: splitAtCommas(tokens.slice(start)).filter((item) => item.length > 0) };
}

const JOIN_WORDS = wordsOf('left right inner outer full cross natural lateral only');
const AFTER_TABLE = wordsOf('on using use force ignore with tablesample indexed');

/** A comma and CROSS JOIN are `inner`. */
export type JoinType = 'inner' | 'left' | 'right' | 'full';

export const joinTypeIn = (words: readonly string[]): JoinType =>
  (['left', 'right', 'full'] as const).find((type) => words.includes(type)) ?? 'inner';

/** One table of a FROM, and how it is joined to those before it. */
export interface JoinedTable<Binding> {
  readonly table: Tokens<Binding>;
  readonly join: JoinType;
  readonly on: Tokens<Binding>;
  /** The columns of USING. A NATURAL join has all that both sides have. */
  readonly using: readonly Name[] | 'natural';
}

/** `(a, b)` → `a`, `b` */
export const namesIn = (list: Token | undefined) =>
  splitAtCommas(inside(list) ?? []).flatMap((column) => plainName(column) ?? []);

/** The tables of a join in brackets. Returns `undefined` for any other table. */
export function nestedTablesIn<Binding>(table: Tokens<Binding>): JoinedTable<Binding>[] | undefined {
  const inner = unbracket(table);
  if (table.length !== 1 || inner === table || isSubquery(inner)) return undefined;
  const tables = tablesIn(inner);
  return tables.length > 1 ? tables : undefined;
}

/** `left join (b join c on …) on …` → `b`, `c`. An outer join may put NULLs in the place of each of them. */
function withoutNesting<Binding>(outer: JoinedTable<Binding>): JoinedTable<Binding>[] {
  const nested = nestedTablesIn(outer.table);
  if (!nested) return [outer];
  const mayBeNull = outer.join === 'left' || outer.join === 'full';
  return nested.map((inner, i) =>
    i === 0 ? { ...outer, table: inner.table } : { ...inner, join: mayBeNull ? 'left' : inner.join },
  );
}

/** `a x left join b on … , (select …) c` → `a x`, `b`, `(select …) c` */
export function tablesIn<Binding>(tokens: Tokens<Binding>): JoinedTable<Binding>[] {
  const runs = splitAt(
    tokens,
    ({ key }) => key === ',' || key === 'join' || key === 'straight_join' || key === 'apply',
  );
  // The words that say how a table is joined end the run before it.
  const endOf = (run: Tokens) => run.findLastIndex(({ key }) => !JOIN_WORDS.has(key)) + 1;
  return runs
    .map((run, i) => {
      const before = runs[i - 1] ?? [];
      const words = before.slice(endOf(before)).map(({ key }) => key);
      const end = run.findIndex(({ key }) => AFTER_TABLE.has(key));
      const after = (word: string) => splitAt(run.slice(0, endOf(run)), ({ key }) => key === word)[1] ?? [];
      return {
        table: run.slice(0, end === -1 ? undefined : end).filter(({ key }) => !JOIN_WORDS.has(key)),
        join: joinTypeIn(words),
        on: after('on'),
        using: words.includes('natural') ? ('natural' as const) : namesIn(after('using')[0]),
      };
    })
    .filter(({ table }) => table.length > 0)
    .flatMap(withoutNesting);
}

export interface CommonTable<Binding> {
  readonly name: Name;
  readonly columns: readonly Name[];
  readonly body: Tokens<Binding>;
}

/** `with a (x) as (…), b as (…)` */
export function commonTablesIn<Binding>(tokens: Tokens<Binding>): CommonTable<Binding>[] {
  if (keyAt(tokens, 0) !== 'with') return [];
  return splitAtCommas(tokens.slice(keyAt(tokens, 1) === 'recursive' ? 2 : 1)).flatMap((run) => {
    const name = partsOf(run[0])?.[0];
    const body = inside(run.slice(2).findLast((token) => token.key === '('));
    return name && body ? [{ name, columns: namesIn(run[1]), body }] : [];
  });
}

export const hasRollup = (tokens: Tokens) =>
  tokens.some(({ key }, at) => key === 'rollup' && keyAt(tokens, at - 1) === 'with');

/** The expressions of one item of GROUP BY: `rollup (a, (b, c))` and `a with rollup` → `a`, `b`, `c` and `a` */
export function groupingItemsOf<Binding>(item: Tokens<Binding>): Tokens<Binding>[] {
  if (hasRollup(item)) return groupingItemsOf(item.slice(0, -2));
  const isSet = ['rollup', 'cube', 'sets'].includes(keyAt(item, item.length - 2)) || item.length === 1;
  const list = isSet ? inside(item.at(-1)) : undefined;
  if (!list || isSubquery(list)) return item.length > 0 ? [item] : [];
  return splitAtCommas(list).flatMap(groupingItemsOf);
}

/** The expressions of a window's PARTITION BY. Returns `undefined` if it has more than that, and so tells their rows apart. */
export function partitionOf<Binding>(window: Tokens<Binding>): Tokens<Binding>[] | undefined {
  if (window.length === 0) return [];
  const isAll =
    keyAt(window, 0) === 'partition' && !window.some(({ key }) => key === 'order' || key === 'rows');
  return isAll ? splitAtCommas(window.slice(2)) : undefined;
}
