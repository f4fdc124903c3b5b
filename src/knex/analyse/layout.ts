import { isAggregate } from '../../sql/expressions.js';
import { isStar } from '../../sql/names.js';
import type { Name } from '../../sql/names.js';
import type { Sql } from '../sql.js';
import type { Context } from './context.js';
import type { Outline } from './names/outline.js';
import type { Output } from './names/outputs.js';

/** What pages, counts and totals have to know of the outermost query's results. */
export interface ResultLayout {
  /** Whether its sorts see only the result columns, as a union's do. */
  readonly sortsResults: boolean;
  readonly isUnion: boolean;
  /** Whether each result comes from one row, so that a condition in WHERE changes nothing else. */
  readonly isRowByRow: boolean;
  /** Whether it has only columns and `*`s, none of which can change the number of rows. */
  readonly isPlain: boolean;
  /** The names that it gives to columns and expressions. */
  readonly aliases: readonly Name[];
  readonly isSummary: boolean;
  readonly distinct: Outline['distinct'];
  readonly hasRollup: boolean;
  readonly mayRepeatNames: boolean;
  /** The number of result columns, if that can be seen. */
  readonly width: number | undefined;
  /** The names of the query's tables, if all have one. */
  readonly sources: readonly Sql[];
  /** Beside a join, the tables that are selected as `t.*`: a bare name in ORDER BY means their column first. */
  readonly starred: readonly Sql[];
  readonly outputs: readonly Pick<Output, 'name' | 'column' | 'conditional' | 'shownIf'>[];
  /** What the sites of the outermost query have as their `query`. */
  readonly query: object;
}

export function layoutOf({ scope, naming }: Context): ResultLayout {
  const { outline, isUnion, isGrouped, sortsResults } = scope!;
  const { tables, distinct, hasRollup } = outline;
  const outputs = scope!.results ?? outline.outputs;
  const stars = outputs.flatMap(({ column }) => (isStar(column) ? [column!.slice(0, -1)] : []));
  const names = new Set(outputs.map(({ name }) => name && name.text.replaceAll('_', '').toLowerCase()));
  const isOneStar =
    outputs.length === 1 && (stars[0]?.length !== 0 || (tables.length === 1 && !!tables[0]!.name));
  const isSummary =
    isGrouped || outline.hasHaving || !!distinct || outputs.some(({ tokens }) => isAggregate(tokens));

  return {
    sortsResults,
    isUnion,
    isRowByRow: !isSummary && !isUnion && !outputs.some((output) => output.isWindow || output.sortsByName),
    isPlain: outputs.every(({ column }) => column),
    aliases: outputs.flatMap(({ name, column }) =>
      name && !naming.same(name, column?.at(-1)) ? [name] : [],
    ),
    isSummary,
    distinct,
    hasRollup,
    mayRepeatNames: stars.length > 0 ? !isOneStar : names.size < outputs.length || names.has(undefined),
    width:
      stars.length > 0 || outputs.some(({ conditional, name }) => conditional || !name)
        ? undefined
        : outputs.length,
    outputs,
    query: scope!,
    sources: tables.every(({ alias }) => alias) ? tables.map(({ alias }) => naming.reference([alias!])) : [],
    starred:
      tables.length > 1 && !isUnion
        ? stars.filter((table) => table.length > 0).map((table) => naming.reference(table))
        : [],
  };
}
