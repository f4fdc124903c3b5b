import { isTemporal, Relative, type Field } from '../conditions/field.js';
import { isNegative } from '../conditions/predicate.js';
import { didYouMean } from '../contract/lookup/suggest.js';
import { testsEquality, type Parameter } from '../contract/site.js';
import { paramError, TemplateError } from '../errors.js';
import { andedSitesOf, columnAt, requestedRange, type AndedSite } from '../knex/model/time-filters.js';
import { sqlColumns } from '../knex/tree/node-tools.js';
import type { ParsedRequest } from '../request/parsed-request.js';
import { termsOf, type Term } from '../request/tree.js';
import { boundName } from '../sql/names.js';
import { movedBack, ownBound } from '../values/time/bounds.js';
import type { PeriodUnit } from '../values/time/calendar.js';
import {
  isBounded,
  isEmptyRange,
  moveBackOf,
  type MoveOptions,
  type TimeRange,
} from '../values/time/range.js';
import { Report } from './report.js';

// The request for the range that `compare()` sets beside the current one.

/** The fields that a name means: those of that name or that column, and the others on the same column. */
function fieldsNamed({ template }: Report, name: string): Map<Field, AndedSite | undefined> {
  const anded = andedSitesOf(template);
  const all = template.contract.sites
    .filter(({ role }) => ['condition', 'fields', 'value'].includes(role))
    .flatMap((site) =>
      site.fields.filter(isTemporal).map((field) => {
        const place = anded.find((one) => one.site === site);
        return { site, field, place, column: place ? columnAt(place, field) : sqlColumns.find(field)?.path };
      }),
    );
  const byName = all.filter(
    ({ site, field }) => field.name === name || site.name === name || field.path === name,
  );
  const named =
    byName.length > 0
      ? byName
      : all.filter(({ column }) => template.naming.sameColumn(column, boundName(name)));
  if (named.length === 0)
    throw new TemplateError(
      `compare() needs a field or a placeholder of type date or datetime, and ${name} is not one${didYouMean(
        name,
        all.map(({ field }) => field.name),
      )}`,
    );
  const isSameColumn = (one: (typeof all)[number]) =>
    named.some(
      ({ site, column }) => site.query === one.site.query && template.naming.sameColumn(column, one.column),
    );
  return new Map(
    all.filter((one) => named.includes(one) || isSameColumn(one)).map(({ field, place }) => [field, place]),
  );
}

function toDateUnitOf(terms: readonly Term[]): PeriodUnit | undefined {
  const [operand] =
    terms.find(
      ({ parameter, operands }) =>
        testsEquality(parameter.usages[0]) &&
        operands.length === 1 &&
        !isNegative(parameter.usages[0].predicate),
    )?.operands ?? [];
  return operand instanceof Relative ? (operand.toDate as PeriodUnit | undefined) : undefined;
}

export interface Ranges {
  readonly earlier: ParsedRequest;
  readonly current: TimeRange;
  readonly previous: TimeRange;
  readonly zone: string | undefined;
}

/** What `with()` fixed is not moved, so that it bounds the earlier rows too. */
export function earlierRequest(
  report: Report,
  request: ParsedRequest,
  name: string,
  to: MoveOptions['to'],
): Ranges {
  const { template } = report;
  const fields = fieldsNamed(report, name);
  const zone = [...fields.keys()].some(({ type }) => type === 'datetime') ? request.timeZone : undefined;
  const isAbout = ({ usages }: Parameter) => usages.some(({ field }) => fields.has(field));
  const terms = request.unfixedParts.flatMap(termsOf).filter(({ parameter }) => isAbout(parameter));
  const current = requestedRange(template, request.unfixedBySite, (field) => fields.has(field), zone);
  if (isEmptyRange(current))
    throw paramError(name, 'invalid_value', 'has a range with no time in it, so there is nothing to compare');
  if (!isBounded(current)) {
    const note = request.fixedParameters.some(isAbout) ? ". The server's own bounds do not count" : '';
    throw paramError(
      name,
      'required',
      `needs a range with a start and an end to be compared, such as 2025-Q1 or last month${note}`,
    );
  }
  const custom = terms.find(({ conditions }) => conditions.some((condition) => condition?.kind === 'custom'));
  if (custom)
    throw paramError(
      custom.path,
      'not_allowed',
      'cannot be moved to an earlier range, as it has a custom predicate',
    );
  const move = moveBackOf(current, { to, zone, toDate: toDateUnitOf(terms) });
  const previous = { start: move(current.start, false), end: move(current.end, true) };
  if (new Date(previous.start).getUTCFullYear() < 1)
    throw paramError(name, 'invalid_value', 'has no earlier range: that would start before the year 1');

  const moveTerm = (term: Term): Term => {
    if (!isAbout(term.parameter)) return term;
    const { usages } = term.parameter;
    const conditions = usages.map(({ predicate }, i) => {
      // A `value()` may be bound in other places too, and has to be the same in all that use the same edge of it.
      const place = usages.flatMap(
        (usage) => (usage.predicate === predicate && fields.get(usage.field)) || [],
      )[0];
      const operator = place?.operator ?? (predicate.edge === 'last' ? 'lte' : undefined);
      const condition = term.conditions[i];
      return condition && movedBack(condition, move, predicate.edge ? () => operator : ownBound, zone);
    });
    return { ...term, conditions };
  };
  return { earlier: request.mapUnfixedTerms(moveTerm), current, previous, zone };
}
