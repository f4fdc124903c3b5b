// Values in the developer's own text: a `value()`, or a fixed one.
import type { Comparison, Group } from '../../conditions/condition.js';
import { toJson, type Value } from '../../conditions/field.js';
import type { Declarations } from '../../contract/declarations.js';
import { bothEdgesOf } from '../../contract/value-predicates.js';
import { paramError } from '../../errors.js';
import { Marker, type NamedMark } from '../../placeholders/marker.js';
import type { PlacedRequest } from '../../request/parsed-request.js';
import { siteContextIn } from '../target-template.js';
import type { Edges, Language, ValueSyntax } from './language.js';

export const isFixedValue = (part: unknown): part is Value =>
  ['string', 'boolean'].includes(typeof part) || Number.isFinite(part) || part instanceof Date;

export function analyseValue(
  part: unknown,
  declarations: Declarations<string>,
): (request: PlacedRequest) => Edges {
  if (!(part instanceof Marker)) {
    const fixed = toJson(part as Value);
    const plainType = typeof part === 'number' ? 'number' : 'any';
    return () => ({ first: fixed, last: fixed, type: part instanceof Date ? 'datetime' : plainType });
  }
  const site = declarations.value(
    part as Marker<NamedMark>,
    siteContextIn('query', true),
    bothEdgesOf('one'),
  );
  return ({ bySite }) => {
    const [first, last] = (bySite[site] as Group<Comparison> | undefined)?.parts ?? [];
    if (!first || !last) throw paramError(part.name, 'required', 'is required');
    return { first: first.values[0]!, last: last.values[0]!, type: first.type };
  };
}

/** In `time <= x` and `time > x`, a day or a month means its end. */
export const comparedBySigns = (language: Language): ValueSyntax => ({
  before: /(?:<=|(?<!<)>)\s*$/,
  after: /^\s*(?:>=|<(?![=>]))/,
  print: (edges, before, after, context) =>
    before + language.value(before || after ? edges.last : edges.first, edges, context) + after,
});
