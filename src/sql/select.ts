// The parts of a SELECT that say which names it has.
import type { Lexicon } from './lexicon.js';
import { partsOf, plainName, type Name } from './names.js';
import { inside, keyAt, splitAt, splitAtCommas, wordsOf, type Tokens } from './tokens.js';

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

/** `a x left join b on … , (select …) c` → `a x`, `b`, `(select …) c` */
export function tablesIn<Binding>(tokens: Tokens<Binding>): Tokens<Binding>[] {
  return splitAt(
    tokens,
    ({ key }) => key === ',' || key === 'join' || key === 'straight_join' || key === 'apply',
  )
    .map((run) => {
      const end = run.findIndex(({ key }) => AFTER_TABLE.has(key));
      return run.slice(0, end === -1 ? undefined : end).filter(({ key }) => !JOIN_WORDS.has(key));
    })
    .filter((table) => table.length > 0);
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
    const columns = splitAtCommas(inside(run[1]) ?? []).flatMap((column) => plainName(column) ?? []);
    return name && body ? [{ name, columns, body }] : [];
  });
}

export const hasRollup = (tokens: Tokens) =>
  tokens.some(({ key }, at) => key === 'rollup' && keyAt(tokens, at - 1) === 'with');
