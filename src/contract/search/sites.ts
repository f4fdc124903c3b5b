import isEqual from 'lodash/isEqual.js';
import type { FullTextMatch } from '../../conditions/condition.js';
import { conjunctsOf } from '../../conditions/logic.js';
import type { ConditionsBySite } from '../../conditions/written-condition.js';
import type { Marker } from '../../placeholders/marker.js';
import type { Site } from '../site.js';

/** The places where a search box, or one that is written the same, is a condition. */
export const sitesOfSearch = (box: Marker, sites: readonly Site[]) =>
  sites.filter(({ role, marker }) => role === 'search' && isEqual(marker?.mark, box.mark));

/** What a box's rows are scored by. There are several if a request narrows a fixed search, and none with no wanted word. */
export function rankingsOf(box: Marker, sites: readonly Site[], bySite: ConditionsBySite): FullTextMatch[] {
  const condition = sitesOfSearch(box, sites)
    .map(({ index }) => bySite[index])
    .find(Boolean);
  return (condition ? conjunctsOf(condition) : []).flatMap(
    (part) => (part.kind === 'search' && part.ranking) || [],
  );
}
