import { fillWritten, type WrittenCondition } from '../../../conditions/written-condition.js';
import { Marker } from '../../../placeholders/marker.js';
import { refuseTooManyClauses } from '../../clauses.js';
import { withRanges } from '../../ranges.js';
import { holdsMarker, isJson, itemsOf, onlyEntryOf, type Json } from '../json.js';
import { BUCKET, FILTER, INNER, named, required, unknown, type Queries } from '../layouts/layout.js';
import { queryKindOf, type QueryKind } from '../layouts/queries.js';
import { printEquality } from '../layouts/times.js';
import { printCondition, rewritingFor, withScore } from '../print/conditions.js';
import { countClauses } from '../size.js';
import { analyseObject, type QueryForm } from './objects.js';
import { at, mapPart, type Location, type Part } from './part.js';
import { conditionContextAt } from './site-context.js';

/** The conditions of a query whose operand is absent: the query whose score it changed, or its filters. */
const remainsAt =
  ({ scoring }: Location): QueryForm['remains'] =>
  (conditions) => {
    const scored = conditions.find(([{ content }]) => content !== FILTER);
    if (scored) return scored[1] as Json;
    const query = { bool: { filter: conditions.flatMap(([, filters]) => itemsOf(filters)) } };
    return scoring.score === 'needed' ? withScore(query) : query;
  };

/** Returns `undefined` for a body that is not in the form of its kind. */
function analyseKind(name: string, body: Json, kind: QueryKind, outer: Location): Part | undefined {
  const location = at(outer, name, { fieldAt: outer.path.length + 1 });
  const remains = remainsAt(outer);
  const wrap = (filled: Json) =>
    kind.isEquality ? printEquality(name, filled, kind.shortKey) : { [name]: filled };
  if (!kind.isUnderField) return analyseObject(body, kind, location, { wrap, remains });
  const [field, keys] = onlyEntryOf(body) ?? [];
  if (field === undefined) return undefined;
  if (isJson(keys))
    return analyseObject(keys, kind, at(location, field), {
      wrap: (filled) => wrap({ [field]: filled }),
      remains,
    });
  const short = kind.shortKey === undefined ? undefined : kind.keys[kind.shortKey];
  return short && analyseObject(body, { keys: {}, others: short }, location, { wrap, remains });
}

/** A query that the developer wrote. */
function analyseWritten(node: unknown, location: Location): Part {
  const [name = '', body] = onlyEntryOf(node) ?? [];
  const known = isJson(body) && holdsMarker(body) && queryKindOf(name, body);
  return (
    (known && analyseKind(name, body, known, location)) ||
    location.analyse(node, { is: 'values', layout: () => ({ keys: {}, others: unknown() }) }, location)
  );
}

/** The sites in a condition, but not those under NOT, which give no score. */
function sitesIn(written: WrittenCondition<Part>): number[] {
  if (written.kind === 'site') return [written.site];
  return 'parts' in written ? written.parts.flatMap(sitesIn) : [];
}

/** The queries of an array, each in its place. If they are joined by AND, two placeholders may make one range. */
function analyseItems(
  items: readonly unknown[],
  isAnd: boolean,
  location: Location,
): Part<(Json | undefined)[]> {
  const { declarations, scoring, mapping, nestedPath, scoredSites } = location;
  const { limits } = declarations.settings;
  const inCombination = { ...location, scoring: { ...scoring, everyHitPasses: false } };
  const written = items.map((item): WrittenCondition<Part> =>
    item instanceof Marker
      ? declarations.condition(item, conditionContextAt(location), (part) =>
          location.analyse(part, INNER, inCombination),
        )
      : { kind: 'native', content: analyseWritten(item, location) },
  );
  if (scoring.score !== 'ignored') for (const site of written.flatMap(sitesIn)) scoredSites.add(site);
  const rewriting = rewritingFor(mapping, limits);
  const isAnyOf = items.map((item) => item instanceof Marker && item.is('anyOf'));
  return {
    values: [],
    fill(request, issues) {
      const filled = written.map((one) =>
        fillWritten(one, request.bySite, ({ fill }) => fill(request, issues) as Json | undefined),
      );
      return (isAnd ? [filled] : filled.map((one) => [one]))
        .flatMap((conditions) => withRanges(conditions, rewriting))
        .map(
          (one, i) =>
            one &&
            printCondition(one, {
              limits,
              mapping,
              nestedPath,
              score: scoring.score,
              addsScores: isAnyOf[i]!,
            }),
        );
    },
  };
}

/** A query, or an array of them. */
export function analyseQueries(node: unknown, content: Queries, outer: Location): Part {
  const { areBuckets, stays, isAnd = false } = content;
  if (areBuckets && isJson(node)) return outer.analyse(node, named(required(BUCKET)), outer);
  const location = { ...outer, scoring: content.scoring(outer.scoring, outer.parent), mayGo: true };
  const isList = Array.isArray(node);
  // The engine limits each whole query. One that is too large as it was written is for a server that allows more.
  const isLimited = !outer.mayGo && countClauses(node) <= outer.declarations.settings.limits.clauses;
  return mapPart(analyseItems(itemsOf(node), isAnd, location), (items, { draft }) => {
    const keepsPlace = isList ? areBuckets : stays;
    const queries = items.flatMap((query) => query ?? (keepsPlace ? { match_all: {} } : []));
    if (isLimited)
      for (const whole of areBuckets ? queries : [queries]) refuseTooManyClauses(countClauses(whole), draft);
    return isList && queries.length > 0 ? queries : queries[0];
  });
}
