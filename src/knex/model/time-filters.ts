import uniq from 'lodash/uniq.js';
import { isTemporal, type Field } from '../../conditions/field.js';
import { comparesWithEnd } from '../../conditions/logic.js';
import type { ConditionsBySite } from '../../conditions/written-condition.js';
import { filtersRowsIn } from '../../contract/clause-name.js';
import type { DeclaredField, Site } from '../../contract/site.js';
import type { PlacedRequest } from '../../request/parsed-request.js';
import { columnsIn, plainName, type QualifiedName } from '../../sql/names.js';
import { ownBound, rangeOf, type BoundOf } from '../../values/time/bounds.js';
import { ALL_TIME, intersection, type TimeRange } from '../../values/time/range.js';
import { DAY } from '../../values/time/zone.js';
import type { Years } from '../dialects/parts/times.js';
import type { SqlTokens } from '../snapshot/tokens.js';
import { sqlColumns } from '../tree/node-tools.js';
import { tokensOfColumn } from './expressions.js';
import { Scope } from './scope.js';
import type { AnalysedTemplate, DeclaredPeriod } from './template.js';
import {
  andedMarkersIn,
  conditionsWithin,
  operandsWith,
  rowConditionsOf,
  withoutTimeCasts,
  type AndedMarker,
} from './written-conditions.js';

// The places at which a request bounds a column of dates or times.

/** A site in a condition. Unless its operator is `unknown`, the whole condition depends on it. */
export interface ConditionSite extends Omit<AndedMarker, 'marker'> {
  readonly site: Site;
  readonly scope: Scope;
  /** True in WHERE and ON. In `sum(case when …)` the other rows stay. */
  readonly picksRows: boolean;
}

const predicateAt = (site: Site, { contract }: AnalysedTemplate) =>
  contract.parameters.named.get(site.name)?.find((one) => one.site === site)?.predicate;

const conditionSites = new WeakMap<AnalysedTemplate, ConditionSite[]>();

function placesOf(site: Site, template: AnalysedTemplate): ConditionSite[] {
  const { query: scope, marker, clause } = site;
  if (!(scope instanceof Scope)) return [];
  const picksRows = filtersRowsIn(clause);
  // What `unknown: 'apply'` adds has no marker, and is ANDed with the whole WHERE.
  if (!marker) return picksRows ? [{ site, scope, picksRows, condition: [], isCertain: true }] : [];
  const { outline, outputs } = scope;
  const inResults = clause === 'having' ? [] : outputs.flatMap(({ tokens = [] }) => conditionsWithin(tokens));
  const conditions = picksRows ? rowConditionsOf(outline) : inResults;
  const edge = predicateAt(site, template)?.edge;
  // One `value()` in raw SQL may be both ends of a range, and each end has another edge of it.
  const hasEdge = ({ operator }: AndedMarker) =>
    !edge || operator === 'unknown' || comparesWithEnd(operator) === (edge === 'last');
  const anded = conditions.flatMap(andedMarkersIn).filter((one) => one.marker === marker && hasEdge(one));
  if (anded.length > 0) return anded.map((one) => ({ ...one, site, scope, picksRows }));
  const condition =
    [...conditions, outline.conditionOf('having')].flatMap((one) => operandsWith(marker, one))[0] ?? [];
  return [{ site, scope, picksRows, condition, compared: condition, operator: 'unknown', isCertain: false }];
}

export function conditionSitesOf(template: AnalysedTemplate): ConditionSite[] {
  const found =
    conditionSites.get(template) ?? template.contract.sites.flatMap((site) => placesOf(site, template));
  conditionSites.set(template, found);
  return found;
}

/** A `value()` in raw SQL is carried to its site as an `eq`, whatever the SQL around it says. */
function boundAt({ site, operator }: ConditionSite, template: AnalysedTemplate): BoundOf {
  if (operator === 'unknown') return () => undefined;
  return predicateAt(site, template)?.edge
    ? (comparison) => (comparison.operator === 'eq' ? operator : undefined)
    : ownBound;
}

/** The column or the expression that a field stands for at a site. */
export const comparedAt = ({ compared = [] }: ConditionSite, field: Field): SqlTokens =>
  tokensOfColumn(sqlColumns.find(field)) ?? compared;

/** The column, also where it is cast to a date. */
export function columnAt(place: ConditionSite, field: Field): QualifiedName | undefined {
  const tokens = withoutTimeCasts(comparedAt(place, field));
  return tokens === place.compared && place.operator === 'unknown' ? columnsIn(tokens)[0] : plainName(tokens);
}

/** A field at one of its sites. */
export interface PlacedField {
  readonly place: ConditionSite;
  readonly field: DeclaredField;
}

export const placedFieldsOf = (template: AnalysedTemplate): PlacedField[] =>
  conditionSitesOf(template).flatMap((place) => place.site.fields.map((field) => ({ place, field })));

/** The range that a request allows for some fields, which are all the same column. */
export function requestedRange(
  template: AnalysedTemplate,
  bySite: ConditionsBySite,
  fields: readonly PlacedField[],
  zone: string | undefined,
): TimeRange {
  const ranges = uniq(fields.map(({ place }) => place)).map((place) => {
    const [condition, boundOf] = [bySite[place.site.index], boundAt(place, template)];
    const isAbout = (field: Field) => fields.some((one) => one.place === place && one.field === field);
    return condition
      ? rangeOf(
          condition,
          (comparison) => (isAbout(comparison.field) ? boundOf(comparison) : undefined),
          zone,
        )
      : ALL_TIME;
  });
  return intersection(ranges);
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
  const fields = placedFieldsOf(template).filter(
    ({ place, field }) =>
      place.isCertain &&
      place.site.clause === 'where' &&
      place.scope.outline.id === scope.outline.id &&
      isTemporal(field) &&
      template.naming.sameColumn(column.path, columnAt(place, field)),
  );
  const { start, end } = requestedRange(template, bySite, fields, timeZone);
  const yearAt = (time: number) => (Number.isFinite(time) ? new Date(time).getUTCFullYear() : time);
  // The days to spare are for a date, which is a day in any zone. A range within one millisecond may end before it starts.
  return [yearAt(Math.min(start, end) - 2 * DAY), yearAt(Math.max(start, end) + 2 * DAY)];
}
