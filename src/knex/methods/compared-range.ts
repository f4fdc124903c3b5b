// The range that `compare()` is about, and the parameters that hold it.
import groupBy from 'lodash/groupBy.js';
import isEqual from 'lodash/isEqual.js';
import uniqWith from 'lodash/uniqWith.js';
import { isTemporal, type Field } from '../../conditions/field.js';
import { didYouMean } from '../../contract/lookup/suggest.js';
import type { Parameter } from '../../contract/site.js';
import { TemplateError } from '../../errors.js';
import { ParsedRequest } from '../../request/parsed-request.js';
import { isPicked } from '../../request/placement/flags.js';
import type { Term } from '../../request/tree.js';
import { boundName } from '../../sql/names.js';
import { signatureOf } from '../../sql/tokens.js';
import { ownBound, rangeOf } from '../../values/time/bounds.js';
import { ALL_TIME, isBounded, isEmptyRange, type TimeRange } from '../../values/time/range.js';
import {
  columnAt,
  conditionSitesOf,
  placedFieldsOf,
  requestedRange,
  type PlacedField,
} from '../model/time-filters.js';
import { KnexReport } from './report.js';

/** A field, or the two parameters that hold a range's first and last day. */
export type RangeName = string | readonly [first: string, last: string];

export interface ComparedRange {
  /** The request's range. It may have an open end. */
  readonly range: TimeRange;
  readonly zone: string | undefined;
  holdsRange(parameter: Parameter): boolean;
  /** Whether the caller has named this parameter as the range's last day. */
  isLastDay(parameter: Parameter): boolean;
}

const zoneOf = (fields: readonly Field[], { timeZone }: ParsedRequest) =>
  fields.some(({ type }) => type === 'datetime') ? timeZone : undefined;

/** The fields that a name means: those of that name or that column, and the others on the same column. */
function fieldsNamed({ template }: KnexReport, name: string): PlacedField[] {
  const all = placedFieldsOf(template)
    .filter(
      ({ place, field }) => ['condition', 'fields', 'value'].includes(place.site.role) && isTemporal(field),
    )
    .map(({ place, field }) => ({ place, field, column: columnAt(place, field) }));
  const byName = all.filter(
    ({ place, field }) => field.name === name || place.site.name === name || field.path === name,
  );
  const named =
    byName.length > 0
      ? byName
      : all.filter(({ column }) => template.naming.sameColumn(column, boundName(name)));
  if (named.length === 0) {
    const names = all.map(({ field }) => field.name);
    throw new TemplateError(
      `compare() needs a field or a placeholder of type date or datetime, and ${name} is not one${didYouMean(name, names)}`,
    );
  }
  const isSameColumn = (one: (typeof all)[number]) =>
    named.some(
      ({ place, column }) =>
        place.scope === one.place.scope && template.naming.sameColumn(column, one.column),
    );
  return all.filter((one) => named.includes(one) || isSameColumn(one));
}

const isUsable = (range: TimeRange) => isBounded(range) && !isEmptyRange(range);

function rangeOfField(report: KnexReport, request: ParsedRequest, name: string): ComparedRange {
  const fields = fieldsNamed(report, name);
  const zone = zoneOf(
    fields.map(({ field }) => field),
    request,
  );

  const { unfixedBySite } = request;
  const rangeOfAll = (some: readonly PlacedField[]) =>
    requestedRange(report.template, unfixedBySite, some, zone);
  const whole = rangeOfAll(fields.filter(({ place }) => place.picksRows));
  // An opening balance has `day < :from` beside the range. Then the one condition that has both ends counts.
  const byCondition = Object.values(groupBy(fields, ({ place }) => signatureOf(place.condition)));
  const [only, other] = uniqWith(byCondition.map(rangeOfAll).filter(isUsable), isEqual);
  const range = isUsable(whole) || !only || other ? whole : only;
  const isComputed = fields.some(
    ({ place }) =>
      place.operator === 'unknown' && place.site.role === 'value' && unfixedBySite[place.site.index],
  );
  if (!isBounded(range) && (isComputed || other))
    throw new TemplateError(
      `compare() cannot read the range of ${name} from this SQL. Name the parameters of its first and last day instead, such as ['from', 'until']`,
    );
  return {
    range,
    zone,
    holdsRange: ({ usages }) => usages.some((usage) => fields.some(({ field }) => field === usage.field)),
    isLastDay: () => false,
  };
}

/** The ways in which a comparison may be a range's start, or its end. The first is the usual one. */
const BOUNDS = { start: ['gte', 'gt'], end: ['lte', 'lt'] } as const;

/** A `value()` is a day of the range, unless the SQL shows that it is not, as `day < :until` does. */
function endOf(
  { parameter, conditions }: Term,
  end: keyof TimeRange,
  { template }: KnexReport,
  zone: string | undefined,
): number {
  const ranges = parameter.usages.map(({ site, predicate }, i) => {
    const condition = conditions[i];
    const places = conditionSitesOf(template).filter((place) => place.site === site);
    const written = BOUNDS[end].find((bound) => places.some(({ operator }) => operator === bound));
    const own = condition && !predicate.edge ? rangeOf(condition, ownBound, zone) : ALL_TIME;
    const ofValue =
      condition && predicate.edge ? rangeOf(condition, () => written ?? BOUNDS[end][0], zone) : own;
    return { time: ofValue[end], isWritten: !predicate.edge || written !== undefined, edge: predicate.edge };
  });
  const known = ranges.filter(({ time }) => Number.isFinite(time));
  const ownEdge = end === 'start' ? 'first' : 'last';
  const best =
    known.find(({ isWritten }) => isWritten) ?? known.find(({ edge }) => edge === ownEdge) ?? known[0];
  return best?.time ?? ALL_TIME[end];
}

function rangeOfParameters(
  report: KnexReport,
  request: ParsedRequest,
  names: readonly [string, string],
): ComparedRange {
  const [first, last] = names.map((name) => {
    const parameter = report.template.contract.parameters.byKey(name);
    if (!parameter?.usages.some(({ field }) => isTemporal(field)))
      throw new TemplateError(
        `compare() needs two parameters of type date or datetime, and ${name} is not one`,
      );
    return parameter;
  });
  const zone = zoneOf(
    [first, last].flatMap((one) => one?.usages.map(({ field }) => field) ?? []),
    request,
  );
  const timeOf = (parameter: Parameter | undefined, end: keyof TimeRange) => {
    const term = request.unfixedParts.find(
      (part) => part.kind === 'term' && part.parameter.key === parameter?.key,
    );
    const isInQuery = parameter?.usages.some(({ site }) => isPicked(site, request.bySite));
    return term?.kind === 'term' && isInQuery ? endOf(term, end, report, zone) : ALL_TIME[end];
  };
  return {
    range: { start: timeOf(first, 'start'), end: timeOf(last, 'end') },
    zone,
    holdsRange: ({ key }) => key === first?.key || key === last?.key,
    isLastDay: ({ key }) => key === last?.key,
  };
}

export const comparedRangeOf = (
  report: KnexReport,
  request: ParsedRequest,
  name: RangeName,
): ComparedRange =>
  typeof name === 'string' ? rangeOfField(report, request, name) : rangeOfParameters(report, request, name);
