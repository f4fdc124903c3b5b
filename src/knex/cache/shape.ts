import times from 'lodash/times.js';
import {
  COMPARISON_OPERATORS,
  type Comparison,
  type Condition,
  type FullTextMatch,
  type OverChildren,
} from '../../conditions/condition.js';
import type { Value } from '../../conditions/field.js';
import type { Sort } from '../../contract/site.js';
import { GrinderError, unreachable } from '../../errors.js';
import type { PlacedRequest } from '../../request/parsed-request.js';
import { ISO_CALENDAR } from '../../values/time/calendar.js';
import { VALUE_TYPES } from '../../values/value-types.js';
import type { Values } from '../dialects/parts/values.js';
import { Slot, type Slots } from '../fill/slot.js';
import type { AnalysedTemplate } from '../model/template.js';
import { yearsOf } from '../model/time-filters.js';

const TYPES = Object.keys(VALUE_TYPES);

// A comparison starts with its field's id, so every other token that can start something is negative.
const ALL = -1;
const ANY = -2;
const NOT = -3;
const SORT = -4;

const CHILD_FILTERS = -5;
const FACET = -6;
const PICKS = -7;
const CUSTOM = -8;
const EXISTS = -9;
const ZONE = -10;
const LEFT_OUT = -11;
const FULL_TEXT = -12;
const RANKING = -13;
const NULL_SITES = -14;
/** Counts down from here by the number of a site. */
const PLACE = -16;

/** In place of a comparison's number of values, for a list that is bound as one. */
const ARRAY = -1;

/** In place of a year. */
const OPEN_END = -1;

const DIRECTION_CODES = { asc: 1, desc: 2 };
const NULLS_CODES = { first: 4, last: 8 };

/** Zones are known by their canonical names, of which there are a few hundred. */
const zoneNumbers = new Map<string, number>();

const slotsFrom = (first: number, count: number) => times(count, (i) => new Slot(first + i));

/**
 * Splits a request into its values and its shape: everything else that a printer can see of it.
 * One instance is reused, and holds only until the next request.
 */
export class Shape {
  readonly tokens: number[] = [];
  readonly values: (Value | readonly Value[])[] = [];
  length = 0;
  valueCount = 0;
  hash = 0;

  /** False once it holds a custom predicate, whose SQL may depend on its value. */
  decidesSql = true;
  private bindsAsArray: Values['bindsAsArray'] = undefined;

  /** With `slots`, it also notes a slot for each value that it collects. */
  constructor(private readonly slots?: Map<readonly Value[], Slot[]>) {}

  /** Takes the place of the last request. A period's SQL has the calendar in it, and the zone's offsets for some years. */
  read(request: PlacedRequest, template: AnalysedTemplate): void {
    const { bySite, sorts, timeZone, calendar = ISO_CALENDAR, facetFilters, leftOut, nullSites } = request;
    const { dialect, periods } = template;
    this.length = this.valueCount = this.hash = 0;
    this.decidesSql = true;
    this.bindsAsArray = dialect.values.bindsAsArray;
    if (periods.length > 0) this.add(calendar.weekShift * 12 + calendar.yearShift);
    if (timeZone !== undefined && periods.some(({ node }) => node.stored.isInstant)) {
      const number = zoneNumbers.get(timeZone) ?? zoneNumbers.size;
      zoneNumbers.set(timeZone, number);
      const years = periods.flatMap((period) => yearsOf(period, template, request));
      this.addNumbers(ZONE, [number, ...years.map((year) => (Number.isFinite(year) ? year : OPEN_END))]);
    }
    for (let site = 0; site < bySite.length; site++) {
      const condition = bySite[site];
      if (condition === undefined || condition.kind === 'sorted') continue;
      // A field belongs to one site, so a comparison says where it is.
      if (condition.kind !== 'comparison') this.add(PLACE - site);
      this.addCondition(condition);
    }
    for (const sort of sorts) this.addSort(sort);
    if (facetFilters) this.addFilters(FACET, facetFilters);
    if (nullSites) this.addNumbers(NULL_SITES, nullSites);
    if (leftOut) {
      this.addNumbers(LEFT_OUT, leftOut.sites);
      this.addNumbers(
        LEFT_OUT,
        leftOut.written.map(({ id }) => id),
      );
    }
  }

  private addNumbers(token: number, numbers: readonly number[]): void {
    this.add(token);
    this.add(numbers.length);
    for (const number of numbers) this.add(number);
  }

  private addFilters(token: number, parts: readonly Condition[]): void {
    this.add(token);
    this.addCondition({ kind: 'all', parts });
  }

  private addSort({ by, direction, nulls, childFilters }: Sort): void {
    if (childFilters) this.addFilters(CHILD_FILTERS, childFilters);
    const way = (direction ? DIRECTION_CODES[direction] : 0) + (nulls ? NULLS_CODES[nulls] : 0);
    this.add(SORT);
    this.add(by.id * 16 + way);
  }

  equals(other: readonly number[]): boolean {
    const { tokens, length } = this;
    if (other.length !== length) return false;
    for (let i = 0; i < length; i++) if (other[i] !== tokens[i]) return false;
    return true;
  }

  private add(token: number): void {
    this.tokens[this.length++] = token;
    const mixed = Math.imul(this.hash + token + 1, 0x2c1b3c6d);
    this.hash = (mixed ^ (mixed >>> 15)) & 0x3fffffff;
  }

  private addComparison(comparison: Comparison): void {
    const { field, operator, negated, type, traits, values } = comparison;

    const isArray = values.length > 1 && this.bindsAsArray !== undefined && this.bindsAsArray(comparison);
    this.add(field.id);
    const form = (traits * 2 + Number(negated)) * TYPES.length + TYPES.indexOf(type);
    this.add(form * COMPARISON_OPERATORS.length + COMPARISON_OPERATORS.indexOf(operator));
    this.add(isArray ? ARRAY : values.length);
    this.slots?.set(values, slotsFrom(this.valueCount, isArray ? 1 : values.length));
    if (isArray) this.values[this.valueCount++] = values;
    else for (const value of values) this.values[this.valueCount++] = value;
  }

  private addFullTextMatch({ field, negated, orNotIndexed, values }: FullTextMatch): void {
    this.addNumbers(FULL_TEXT, [field.id, Number(negated), Number(orNotIndexed ?? false), values.length]);
    this.slots?.set(values, slotsFrom(this.valueCount, values.length));
    for (const value of values) this.values[this.valueCount++] = value;
  }

  private addCondition(condition: Condition): void {
    const { childFilters } = condition as OverChildren;
    if (childFilters) this.addFilters(CHILD_FILTERS, childFilters);
    switch (condition.kind) {
      case 'comparison':
        return this.addComparison(condition);
      case 'all':
      case 'any':
        this.add(condition.kind === 'all' ? ALL : ANY);
        this.add(condition.parts.length);
        for (const part of condition.parts) this.addCondition(part);
        return;
      case 'not':
        this.add(NOT);
        return this.addCondition(condition.part);
      case 'search':
        if (condition.ranking) this.addFilters(RANKING, condition.ranking);
        return this.addCondition(condition.meaning);
      case 'fullText':
        return this.addFullTextMatch(condition);
      case 'exists': {
        const { relation, part, negated, fails, isShared, orNone } = condition;

        this.add(EXISTS);
        this.add(
          relation.id * 32 +
            (part ? 1 : 0) +
            (negated ? 2 : 0) +
            (fails ? 4 : 0) +
            (isShared ? 8 : 0) +
            (orNone ? 16 : 0),
        );
        return part && this.addCondition(part);
      }
      case 'picks':
        return this.addNumbers(PICKS, condition.picks);
      case 'custom':
        // The SQL is not kept, but what is known about the results is.
        this.decidesSql = false;

        this.add(CUSTOM);
        return this.add(condition.field.id);
      case 'native':
      case 'sorted':
      case 'switchedOff':
        throw new GrinderError(`A request cannot hold a condition of the kind ${condition.kind}`);
      default:
        return unreachable(condition);
    }
  }
}

export function slotsOf(request: PlacedRequest, template: AnalysedTemplate): Slots {
  const slots = new Map<readonly Value[], Slot[]>();
  new Shape(slots).read(request, template);
  return slots;
}
