import uniq from 'lodash/uniq.js';
import { Relative } from '../../conditions/field.js';
import { isNegative } from '../../conditions/predicate.js';
import { testsEquality, type DeclaredField } from '../../contract/site.js';
import { paramError } from '../../errors.js';
import type { ParsedRequest } from '../../request/parsed-request.js';
import { termsOf, type Term } from '../../request/tree.js';
import { movedBack, ownBound } from '../../values/time/bounds.js';
import type { PeriodUnit } from '../../values/time/calendar.js';
import {
  isBounded,
  isEmptyRange,
  moveBackOf,
  type MoveOptions,
  type TimeRange,
} from '../../values/time/range.js';
import { conditionSitesOf } from '../model/time-filters.js';
import { comparedRangeOf, type RangeName } from './compared-range.js';
import { KnexReport } from './report.js';

// The request for the range that `compare()` sets beside the current one.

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
  /** The fields that have other values in the earlier request. */
  readonly movedFields: readonly DeclaredField[];
}

/** What `with()` fixed is not moved, so that it bounds the earlier rows too. */
export function earlierRequest(
  report: KnexReport,
  request: ParsedRequest,
  rangeName: RangeName,
  to: MoveOptions['to'],
): Ranges {
  const { range: current, zone, holdsRange, isLastDay } = comparedRangeOf(report, request, rangeName);
  const name = typeof rangeName === 'string' ? rangeName : rangeName[Number.isFinite(current.start) ? 1 : 0];
  const terms = request.unfixedParts.flatMap(termsOf).filter(({ parameter }) => holdsRange(parameter));
  if (isEmptyRange(current))
    throw paramError(name, 'invalid_value', 'has a range with no time in it, so there is nothing to compare');
  if (!isBounded(current)) {
    const note = request.fixedParameters.some(holdsRange) ? ". The server's own bounds do not count" : '';
    const need =
      typeof rangeName === 'string'
        ? 'needs a range with a start and an end to be compared, such as 2025-Q1 or last month'
        : 'is needed for the range that is compared';
    throw paramError(name, 'required', need + note);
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
    if (!holdsRange(term.parameter)) return term;
    const { usages } = term.parameter;
    const conditions = usages.map(({ predicate }, i) => {
      // A `value()` may be bound in other places too, and has to be the same in all that use the same edge of it.
      const [written] = conditionSitesOf(report.template).flatMap(({ site, operator }) =>
        operator !== 'unknown' && usages.some((usage) => usage.predicate === predicate && usage.site === site)
          ? (operator ?? [])
          : [],
      );
      const operator =
        written ?? (predicate.edge === 'last' || isLastDay(term.parameter) ? 'lte' : undefined);
      const condition = term.conditions[i];
      return condition && movedBack(condition, move, predicate.edge ? () => operator : ownBound, zone);
    });
    return { ...term, conditions };
  };
  const movedFields = uniq(terms.flatMap(({ parameter }) => parameter.usages.map(({ field }) => field)));
  return { earlier: request.mapUnfixedTerms(moveTerm), current, previous, zone, movedFields };
}
