// The rule for an object of a body: an absent value takes away its own key, and the object only if it was an operand.
import memoize from 'lodash/memoize.js';
import omitBy from 'lodash/omitBy.js';
import reject from 'lodash/reject.js';
import type { ParamIssue } from '../../../errors.js';
import { Marker } from '../../../placeholders/marker.js';
import type { ParsedRequest } from '../../../request/parsed-request.js';
import { childrenOf, holdsCondition, isJson, type Json } from '../json.js';
import { NO_CONDITIONS, WITH_PLACEHOLDERS } from '../layouts/data.js';
import type { Key, Layout, Role } from '../layouts/layout.js';
import { at, type Location, type Part } from './part.js';
import { issuesOfAbsent, issuesOfPartial } from './required.js';

interface Property extends Key, Part {
  readonly name: string;
}

/** How an object is a query. */
export interface QueryForm {
  /** Puts the filled object under the name of its kind. */
  wrap(filled: Json): Json;
  /** What stands in its place if its operand is absent, from those of its conditions that are there. */
  remains(conditions: readonly (readonly [Key, unknown])[]): Json;
}

/** Whether something other than a `value()` stands in it, which could not go with an absent one unnoticed. */
function holdsFixed(node: unknown): boolean {
  if (node instanceof Marker) return !node.is('value');
  if (Array.isArray(node)) return node.some(holdsFixed);
  if (!isJson(node)) return node !== undefined;
  return Object.entries(node).some(([key, inner]) => !NO_CONDITIONS.includes(key) && holdsFixed(inner));
}

function keyOf({ keys, others, hasNames }: Layout, name: string, node: unknown): Key {
  const listed = Object.hasOwn(keys, name) ? keys[name] : undefined;
  const takesPlaceholders = !hasNames && Object.hasOwn(WITH_PLACEHOLDERS, name) && holdsCondition(node);
  const key = listed ?? (takesPlaceholders ? WITH_PLACEHOLDERS[name]! : others);
  if (key.role === 'unknown') return { ...key, role: holdsFixed(node) ? 'needed' : 'operand' };
  // Nothing is known of an object under an option that is not listed.
  return !listed && key.role === 'option' && !hasNames && holdsFixed(node) ? { ...key, role: 'needed' } : key;
}

/** Whether a `filter` or a placeholder stands somewhere in an object. */
const holdsFilter = (node: unknown): boolean =>
  holdsCondition(node) || (isJson(node) && 'filter' in node) || childrenOf(node).some(holdsFilter);

/** The `nested` object that one key of an object is about: that of a `nested` query or sort, or of the aggregation around it. */
function nestedPathIn(
  written: Json,
  key: string,
  { path, nestedPath, mapping }: Location,
): string | undefined {
  // The filter of a search by vector is about whole documents.
  if (key === 'filter' && path.slice(-2).includes('knn')) return undefined;
  const isSubAggregation = key === 'aggs' || key === 'aggregations';
  const aggregation = isSubAggregation ? (written.nested ?? written.reverse_nested) : undefined;
  const owner = path.at(-1) === 'nested' && 'path' in written ? written : aggregation;
  if (!isJson(owner)) return nestedPath;
  if (owner.path instanceof Marker && mapping.mappings)
    throw owner.path.error(
      'cannot be the path of nested, as the mapping has to say which fields are in there',
    );
  return typeof owner.path === 'string' ? owner.path : undefined;
}

/** Outside a query nothing can stand in the object's place, so its operands are required while it has a condition. */
export function analyseObject(
  written: Json,
  layout: Layout,
  location: Location,
  query?: QueryForm,
): Part<Json> {
  const properties = Object.entries(written).flatMap(([name, node]): Property[] => {
    if (node === undefined) return [];
    const key = keyOf(layout, name, node);
    const inner = at(location, name, {
      parent: written,
      nestedPath: nestedPathIn(written, name, location),
      isRequired: !location.mayGo && key.role !== 'option',
    });
    return [{ ...key, ...location.analyse(node, key.content, inner), name }];
  });
  const having = (...roles: Role[]) => properties.filter(({ role }) => roles.includes(role));
  const operands = location.mayGo ? having('operand', 'required') : having('operand');
  const [conditions, needed] = [having('condition'), having('needed')];
  // A newer engine may give a query a filter that its layout does not know of.
  const unlisted = omitBy(
    written,
    (_, key) => key in layout.keys || operands.some(({ name }) => name === key),
  );
  const mayHideCondition = query !== undefined && holdsFilter(unlisted);

  function fill(request: ParsedRequest, issues: ParamIssue[]): Json | undefined {
    const resultOf = memoize((property: Property) => property.fill(request, issues));
    const isThere = (property: Property) => resultOf(property) !== undefined;
    const absent = reject(operands, isThere);
    if (absent.length > 0) {
      const left = conditions.filter(isThere);
      const hasToStay = mayHideCondition || (left.length > 0 && !query);
      issues.push(...(hasToStay ? issuesOfAbsent : issuesOfPartial)(absent, operands, request));
      return left.length > 0 ? query?.remains(left.map((one) => [one, resultOf(one)])) : undefined;
    }
    const filled = Object.fromEntries(properties.filter(isThere).map((one) => [one.name, resultOf(one)]));
    const pruned = layout.prune ? layout.prune(filled, written, location.scoring) : filled;
    if (!pruned) return undefined;
    if (!needed.every(isThere)) issues.push(...issuesOfAbsent(reject(needed, isThere), operands, request));
    return query ? query.wrap(pruned) : pruned;
  }
  return { fill, values: operands.flatMap(({ values }) => values) };
}
