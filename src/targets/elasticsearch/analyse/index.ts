import cloneDeep from 'lodash/cloneDeep.js';
import type { Declarations } from '../../../contract/declarations.js';
import { Marker } from '../../../placeholders/marker.js';
import { childrenOf, holdsMarker, type Json } from '../json.js';
import type { Content } from '../layouts/layout.js';
import { SEARCH } from '../layouts/sections.js';
import type { Mapping } from '../mapping/mapping.js';
import { checkSearchedFields } from '../mapping/objections.js';
import type { Location, Part } from './part.js';
import { analyseQueries } from './queries.js';
import { analyseSorts, checkRelevance } from './sorts.js';
import { analyseValues } from './values.js';

function analyse(node: unknown, content: Content, location: Location): Part {
  if (!holdsMarker(node)) {
    const fixed: unknown = cloneDeep(node);
    return { values: [], fill: () => cloneDeep(fixed) };
  }
  switch (content.is) {
    case 'values':
      return analyseValues(node, content, location);
    case 'queries':
      return analyseQueries(node, content, location);
    case 'sorts':
      return analyseSorts(node, location);
  }
}

/** A flag is a function, which would be sent as nothing. */
function refuseFlags(node: unknown): void {
  const marker: unknown = typeof node === 'function' && Reflect.get(node, 'marker');
  if (marker instanceof Marker && marker.is('flag'))
    throw marker.error('adds clauses to a Knex query, and cannot stand in a search body');
  childrenOf(node).forEach(refuseFlags);
}

/** Declares the placeholders of a search body, and returns what fills it. */
export function analyseBody(body: Json, declarations: Declarations<string>, mapping: Mapping): Part<Json> {
  refuseFlags(body);
  const scoredSites = new Set<number>();
  const part = analyse(body, SEARCH, {
    declarations,
    mapping,
    scoredSites,
    analyse,
    path: [],
    parent: {},
    scoring: { score: 'added', everyHitPasses: true },
    mayGo: false,
    isRequired: true,
  });
  checkSearchedFields(declarations.sites, mapping);
  checkRelevance(declarations.sites, scoredSites);
  return part as Part<Json>;
}
