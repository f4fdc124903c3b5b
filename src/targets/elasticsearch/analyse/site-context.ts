// What a field's name means at one place of a body.
import memoize from 'lodash/memoize.js';
import type { Reach, ResolvedColumn } from '../../../contract/declared-field.js';
import type { SiteContext } from '../../../contract/site-context.js';
import type { DeclaredField } from '../../../contract/site.js';
import { siteContextIn } from '../../target-template.js';
import { pathsWithin, typeOf } from '../mapping/mapped-field.js';
import type { Location } from './part.js';

/** A name with the type that the mapping gives it, or with the reason why it cannot stand there. */
export function resolveField(name: string, { mapping, nestedPath }: Location): ResolvedColumn<string> {
  const mapped = mapping.find(name);
  const resolved = { column: name, numeric: false };
  if (!mapped) return { ...resolved, objection: `names "${name}", ${mapping.whyMissing(name)}` };
  if (mapped.kind === 'unknown' || pathsWithin(mapped, nestedPath))
    return { ...resolved, type: typeOf(mapped) };
  return {
    ...resolved,
    objection: `names "${name}" within the nested ${nestedPath}, which has no such field`,
  };
}

/** For conditions. Each `nested` object on the way to a field is a relation, as if `many()` had declared it. */
export function conditionContextAt(location: Location): SiteContext<string> {
  const { declarations, mapping, nestedPath, path } = location;
  const plain = siteContextIn(path.join('.'));
  const reachThrough = (paths: readonly string[]): Reach => ({
    path: undefined,
    relations: paths.map((one, i) => relationAt(one, paths.slice(0, i))),
    subqueries: 0,
  });
  const asChildren = (reach: Reach): Reach => ({ ...reach, subqueries: 1, rows: 'many' });
  // Conditions are about the same child if their fields have the same relation.
  const relationAt = memoize((name: string, outer: readonly string[]): DeclaredField =>
    declarations.field(
      name,
      {},
      { column: name, numeric: false },
      { reach: asChildren(reachThrough(outer)) },
    ),
  );
  return {
    ...plain,
    resolve(column, options) {
      const name = plain.resolve(column, options).column;
      const mapped = mapping.find(name);
      const reach = reachThrough((mapped && pathsWithin(mapped, nestedPath)) ?? []);
      return {
        ...resolveField(name, location),
        reach: mapped?.kind === 'nested' ? asChildren(reach) : reach,
      };
    },
  };
}
