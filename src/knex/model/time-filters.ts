import { isTemporal, type Field } from '../../conditions/field.js';
import { comparesWithEnd } from '../../conditions/logic.js';
import type { ConditionsBySite } from '../../conditions/written-condition.js';
import { filtersRowsIn } from '../../contract/clause-name.js';
import type { Site } from '../../contract/site.js';
import type { PlacedRequest } from '../../request/parsed-request.js';
import { ownBound, rangeOf, type BoundOf } from '../../values/time/bounds.js';
import { ALL_TIME, intersection, type TimeRange } from '../../values/time/range.js';
import { DAY } from '../../values/time/zone.js';
import type { Years } from '../dialects/parts/times.js';
import { sqlColumns } from '../tree/node-tools.js';
import { lineageOf } from './lineage.js';
import { Scope } from './scope.js';
import type { AnalysedTemplate, DeclaredPeriod } from './template.js';
import { andedMarkersOf, type AndedMarker } from './written-conditions.js';

// The places at which a request bounds a column of dates or times.

/** A site whose condition every row of its SELECT meets. */
export interface AndedSite extends Pick<AndedMarker, 'column' | 'operator' | 'isCertain'> {
  readonly site: Site;
  readonly scope: Scope;
}

const predicateAt = (site: Site, { contract }: AnalysedTemplate) =>
  contract.parameters.named.get(site.name)?.find((one) => one.site === site)?.predicate;

const andedSites = new WeakMap<AnalysedTemplate, AndedSite[]>();

export function andedSitesOf(template: AnalysedTemplate): AndedSite[] {
  const found =
    andedSites.get(template) ??
    template.contract.sites.flatMap((site): AndedSite[] => {
      const { query: scope, marker, clause } = site;
      if (!(scope instanceof Scope) || !filtersRowsIn(clause)) return [];
      const edge = predicateAt(site, template)?.edge;
      // One `value()` in raw SQL may be both ends of a range, and each end has another edge of it.
      const isIt = (one: AndedMarker) =>
        one.marker === marker && (!edge || comparesWithEnd(one.operator) === (edge === 'last'));
      // What `unknown: 'apply'` adds has no marker, and is ANDed with the whole WHERE.
      const anded = marker ? andedMarkersOf(scope.outline).find(isIt) : { isCertain: true };
      return anded ? [{ ...anded, site, scope }] : [];
    });
  andedSites.set(template, found);
  return found;
}

/** A `value()` in raw SQL is carried to its site as an `eq`, whatever the SQL around it says. */
export function boundAt({ site, operator }: AndedSite, template: AnalysedTemplate): BoundOf {
  return predicateAt(site, template)?.edge
    ? (comparison) => (comparison.operator === 'eq' ? operator : undefined)
    : ownBound;
}

/** The column that a field stands for at a site. */
export const columnAt = ({ column }: AndedSite, field: Field) => sqlColumns.find(field)?.path ?? column;

/** The range that a request allows. `isAbout` picks the fields that are the column. */
export function requestedRange(
  template: AnalysedTemplate,
  bySite: ConditionsBySite,
  isAbout: (field: Field, place: AndedSite) => boolean,
  zone: string | undefined,
): TimeRange {
  const ranges = andedSitesOf(template).map((place) => {
    const [condition, boundOf] = [bySite[place.site.index], boundAt(place, template)];
    return condition
      ? rangeOf(
          condition,
          (comparison) => (isAbout(comparison.field, place) ? boundOf(comparison) : undefined),
          zone,
        )
      : ALL_TIME;
  });
  return intersection(ranges);
}

/** Whether a field is the column that a period is of. */
export function isColumnOf({
  column: own,
  scope,
}: DeclaredPeriod): (field: Field, place: AndedSite) => boolean {
  const lineage = own.path ? lineageOf(scope, own.path) : [];
  return (field, place) => {
    const { id } = place.scope.outline;
    if (!own.path) return id === scope.outline.id && sqlColumns.find(field)?.label === own.label;
    return lineage.some(
      (step) =>
        step.outline.id === id && scope.context.naming.sameColumn(step.column, columnAt(place, field)),
    );
  };
}

/**
 * The years that a period's column is sure to lie in, so that its SQL needs only their offsets from UTC. Only the WHERE
 * of the period's own SELECT is sure to hold for each of its rows.
 */
export function yearsOf(
  { column, scope }: DeclaredPeriod,
  template: AnalysedTemplate,
  { bySite, timeZone }: PlacedRequest,
): Years {
  const isAbout = (field: Field, place: AndedSite) =>
    place.isCertain === true &&
    place.site.clause === 'where' &&
    place.scope.outline.id === scope.outline.id &&
    isTemporal(field) &&
    template.naming.sameColumn(column.path, columnAt(place, field));
  const { start, end } = requestedRange(template, bySite, isAbout, timeZone);
  const yearAt = (time: number) => (Number.isFinite(time) ? new Date(time).getUTCFullYear() : time);
  // The days to spare are for a date, which is a day in any zone. A range within one millisecond may end before it starts.
  return [yearAt(Math.min(start, end) - 2 * DAY), yearAt(Math.max(start, end) + 2 * DAY)];
}
