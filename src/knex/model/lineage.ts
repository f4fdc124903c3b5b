// Where a column comes from. This is the one place that follows a name into derived tables, CTEs and the arms of unions.
import uniqWith from 'lodash/uniqWith.js';
import { returnedColumnsIn } from '../../sql/expressions.js';
import { boundName, isStar, type Name, type QualifiedName } from '../../sql/names.js';
import type { Outline } from './outline.js';
import type { Output } from './outputs.js';
import { Scope, subqueriesOf, type FromTable } from './scope.js';

/** A result column of one SELECT. For one that a `*` brings, `output` is the plain column that it stands for. */
export interface Selected {
  readonly scope: Scope;
  readonly output: Output;
  /** Whether only a `*` may have brought it, so that the SELECT may not have it at all. */
  readonly isUnderStar: boolean;
}

/** One result column, as each arm of a union selects it. Nothing is known of an `undefined` arm. */
export type SelectedByArm = readonly (Selected | undefined)[];

/** A table that a column may be of. */
export interface Source {
  readonly table: FromTable;
  /** In a derived table or a CTE, the result columns that it may be. */
  readonly candidates: readonly SelectedByArm[];
}

/** Whether a request has a result column. Without a request, all are there. */
export type IsShown = (output: Output) => boolean;

const ALWAYS: IsShown = () => true;

const hasStar = (outputs: readonly Output[]) => outputs.some(({ column }) => isStar(column));

const plainOutput = (column: QualifiedName): Output => ({
  name: isStar(column) ? undefined : column.at(-1),
  column,
  tokens: undefined,
  isWindow: false,
});

/** What `t.*` stands for. A `*` stays for columns whose names are not known. */
export function outputsOfTable({ alias, scope, columns }: FromTable, isShown: IsShown): Output[] {
  const [first] = scope?.arms ?? [];
  const inner = first ? outputsOf(first, isShown) : [plainOutput(boundName('*'))];
  return inner.map((output, i) => {
    const name = isStar(output.column) ? output.column?.at(-1) : (columns[i] ?? first?.resultNameOf(output));
    const { conditional, shownIf } = output;
    return { ...plainOutput(name && alias ? [alias, name] : [name ?? []].flat()), conditional, shownIf };
  });
}

/** The result columns of one arm in their order, with each `*` written out as far as it can be. */
export function outputsOf(arm: Scope, isShown = ALWAYS): Output[] {
  const { naming } = arm.context;
  return arm.outputs.filter(isShown).flatMap((output) => {
    if (!isStar(output.column)) return output;
    const all = arm.tablesNamed(output.column?.at(-2)).flatMap((table) => outputsOfTable(table, isShown));
    return arm.outline.mergesColumns ? uniqWith(all, (a, b) => naming.same(a.name, b.name)) : all;
  });
}

/** The result columns of one arm that have a name. If it gives none that name, they are what each `*` may bring. */
function selectedIn(scope: Scope, name: Name, isShown: IsShown): Selected[] {
  const { naming } = scope.context;
  const outputs = scope.outputs.filter(isShown);
  const named = outputs.filter((output) => naming.same(scope.resultNameOf(output), name));
  if (named.length > 0) return named.map((output) => ({ scope, output, isUnderStar: false }));
  return outputs.flatMap(({ column }) =>
    column && isStar(column) ? { scope, output: plainOutput(column.with(-1, name)), isUnderStar: true } : [],
  );
}

/** The result columns that a name may mean. `renames` are the names that a CTE or an alias gives to the first of them. */
export function resultsNamed(
  scope: Scope,
  name: Name,
  isShown = ALWAYS,
  renames: readonly Name[] = [],
): SelectedByArm[] {
  if (!scope.isUnion && renames.length === 0) return selectedIn(scope, name, isShown).map((one) => [one]);
  const { arms } = scope;
  const lists = arms.map((arm) => (arm ? outputsOf(arm, isShown) : []));
  const [first = []] = lists;
  const names = [...renames, ...first.slice(renames.length).map((output) => arms[0]?.resultNameOf(output))];
  const position = names.findIndex((one) => scope.context.naming.same(one, name));
  if (position === -1 && (renames.length > 0 || (arms[0] && !hasStar(first)))) return [];
  // After a `*` of unknown width, only the name is left to go by.
  const isCounted = (outputs: readonly Output[] = []) =>
    position >= 0 && !hasStar(outputs.slice(0, position + 1));
  const inArm = (arm: Scope, outputs: readonly Output[] = []): Selected | undefined => {
    const output = isCounted(outputs) && (renames.length > 0 || isCounted(first)) && outputs[position];
    if (output) return { scope: arm, output, isUnderStar: false };
    return renames.length > 0 ? undefined : selectedIn(arm, name, isShown)[0];
  };
  return [arms.map((arm, i) => arm && inArm(arm, lists[i]))];
}

/** The tables of a SELECT's own FROM that a column may be of. */
export function sourcesOf(scope: Scope, column: QualifiedName, isShown = ALWAYS): Source[] {
  const name = column.at(-1);
  return scope.tablesNamed(column.at(-2)).flatMap((table) => {
    const candidates = table.scope && name ? resultsNamed(table.scope, name, isShown, table.columns) : [];
    return table.scope && candidates.length === 0 ? [] : { table, candidates };
  });
}

/** A column in one SELECT, with the tables that it may be of if those have no SELECT of their own. */
export interface LineageStep {
  readonly outline: Outline;
  readonly column: QualifiedName;
  readonly tables: readonly FromTable[];
}

/** The columns whose values an expression returns, and what those are in each derived table that they come from. */
export function lineageOf(scope: Scope, columns: readonly QualifiedName[]): LineageStep[] {
  return columns.flatMap((column) => {
    const sources = sourcesOf(scope, column);
    const tables = sources.flatMap(({ table }) => (table.scope ? [] : table));
    const inner = sources
      .flatMap(({ candidates }) => candidates.flat())
      .flatMap((one) => (one ? lineageOf(one.scope, columnsReturnedBy(one.output)) : []));
    return [{ outline: scope.outline, column, tables }, ...inner];
  });
}

export const columnsReturnedBy = ({ column, tokens = [] }: Output) =>
  column ? [column] : returnedColumnsIn(tokens);

/** Whether a result column is, in each arm of a union, one that `isSource` accepts, passed up unchanged. */
export function isPassedUp(
  candidates: readonly SelectedByArm[],
  isSource: (selected: Selected) => boolean,
): boolean {
  const isFromSource = ({ scope, output: { column } }: Selected) =>
    !!column && sourcesOf(scope, column).some((source) => isPassedUp(source.candidates, isSource));
  return candidates.some((arms) => arms.every((one) => one && (isSource(one) || isFromSource(one))));
}

/** The arms of a SELECT, and those of the derived tables and CTEs that it reads. `entersTablesOf` may stop at an arm. */
export function armsWithin(scope: Scope, entersTablesOf: (arm: Scope) => boolean = () => true): Scope[] {
  return scope.arms.flatMap((arm) => {
    const tables = arm && entersTablesOf(arm) ? arm.tables : [];
    return [
      arm ?? [],
      ...tables.map((table) => (table.scope ? armsWithin(table.scope, entersTablesOf) : [])),
    ].flat();
  });
}

/** Whether a test holds for a SELECT, or for one that it reads from or has as a subquery. */
export const someSelectWithin = (scope: Scope, isIt: (arm: Scope) => boolean): boolean =>
  armsWithin(scope).some(
    (arm) => isIt(arm) || subqueriesOf(arm).some((outline) => someSelectWithin(arm.inner(outline), isIt)),
  );
