import { isOneOf } from '../../one-of.js';
import type { Statement } from '../internals/builder.js';

/** The three lists of conditions. Within a bracketed group of HAVING, Knex reads only `where`. */
export type ListName = 'where' | 'having' | 'on';

export function rawCondition(list: ListName, bool: Statement['bool'], value: unknown): Statement {
  return { grouping: list, type: `${list}Raw`, value, not: false, bool };
}

export function groupCondition(
  list: ListName,
  bool: Statement['bool'],
  not: boolean | undefined,
  value: unknown,
): Statement {
  return { grouping: list, type: `${list}Wrapped`, value, not, bool };
}

export function joinEquality(bool: Statement['bool'], column: unknown, value: unknown): Statement {
  return { type: 'onBasic', column, operator: '=', value, bool };
}

export function rawSort(value: unknown): Statement {
  return { grouping: 'order', type: 'orderByRaw', value };
}

export function rawColumns(value: unknown): Statement {
  return { grouping: 'columns', value };
}

export function commonTable(
  alias: string,
  columnList: readonly unknown[] | undefined,
  value: unknown,
  materialized?: true,
): Statement {
  return { grouping: 'with', type: 'withWrapped', alias, columnList, value, materialized };
}

/** What a condition does, whichever list it is in: `Raw`, `Wrapped`, `Basic`, `In`, `Between` and so on. */
export function formOf({ type }: Readonly<Statement>): string {
  const name = String(type);
  return name === 'onVal'
    ? 'Basic'
    : name.slice(['where', 'having', 'on'].find((list) => name.startsWith(list))?.length);
}

export function inList(list: ListName, statement: Readonly<Statement>): Statement {
  return { ...statement, grouping: list, type: list + formOf(statement) };
}

export const isStatement = ({ grouping }: Readonly<Statement>) =>
  isOneOf(grouping, ['with', 'columns', 'join', 'where', 'group', 'having', 'union', 'order']);
