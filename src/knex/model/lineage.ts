// Follows a column down through derived tables, CTEs and the arms of unions.
import { isStar, type Name, type QualifiedName } from '../../sql/names.js';
import type { Outline } from './outline.js';
import type { Output } from './outputs.js';
import { Scope } from './scope.js';

/** A result column in one arm of a SELECT. Nothing is known of an `undefined` arm. Under several `*`s it may be any of the outputs. */
type InArm = readonly [arm: Scope | undefined, outputs: readonly Output[]];

/** `renames` are the names that a CTE gives to the result columns. */
function inArms(scope: Scope, name: Name, renames: readonly Name[] = []): InArm[] {
  const names = renames.length > 0 ? renames : (scope.results ?? []).map((output) => output.name);
  const position = names.findIndex((one) => scope.context.naming.same(one, name));
  const underStar = (star: Output) =>
    isStar(star.column) ? { ...star, name, column: star.column!.with(-1, name), tokens: undefined } : [];
  return allArmsOf(scope).map((arm) => [
    arm,
    position === -1
      ? (arm?.outputs.flatMap(underStar) ?? [])
      : (arm?.outputs.slice(position, position + 1) ?? []),
  ]);
}

/** The arms of a union, and those of the unions among them. */
const allArmsOf = (scope: Scope): (Scope | undefined)[] =>
  scope.arms().flatMap((arm) => (arm && arm !== scope ? allArmsOf(arm) : [arm]));

/** For each derived table that a column may come from, what it is there. A recursive CTE leads back to a `seen` SELECT. */
function sourcesOf(scope: Scope, column: QualifiedName | undefined, seen: readonly object[]): InArm[][] {
  const name = column?.at(-1);
  if (!name || seen.includes(scope.outline.id)) return [];
  return scope.derivedTables(column?.at(-2)).map((table) => inArms(table.scope, name, table.columns));
}

/** A column, and what it is in each derived table that it comes from. */
export function lineageOf(
  scope: Scope,
  column: QualifiedName,
  seen: readonly object[] = [],
): { outline: Outline; column: QualifiedName }[] {
  const { outline } = scope;
  if (seen.includes(outline.id)) return [];
  const inner = sourcesOf(scope, column, seen)
    .flat()
    .flatMap(([arm, outputs]) =>
      outputs.flatMap((output) =>
        arm && output.column ? lineageOf(arm, output.column, [...seen, outline.id]) : [],
      ),
    );
  return [{ outline, column }, ...inner];
}

/** Whether a result column is, in each arm of a union, one that `isSource` accepts, passed up unchanged. */
export function passesUp(
  scope: Scope,
  name: Name,
  isSource: (outline: Outline, output: Output) => boolean,
): boolean {
  const holdsIn = (arms: readonly InArm[], seen: readonly object[]): boolean =>
    arms.every(
      ([arm, outputs]) =>
        arm &&
        outputs.some(
          (output) =>
            isSource(arm.outline, output) ||
            sourcesOf(arm, output.column, seen).some((inner) => holdsIn(inner, [...seen, arm.outline.id])),
        ),
    );
  return holdsIn(inArms(scope, name), []);
}

/** Whether a SELECT's rows come from another, through derived tables and CTEs. */
export function selectsFrom(scope: Scope, source: Outline, seen = new Set([scope.outline])): boolean {
  return [...scope.derivedTables(undefined).map((table) => table.scope), ...scope.arms()].some(
    (inner) =>
      inner &&
      !seen.has(inner.outline) &&
      (inner.outline.id === source.id || selectsFrom(inner, source, seen.add(inner.outline))),
  );
}
