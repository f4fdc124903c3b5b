import type { Condition, Operator, Test } from '../../conditions/condition.js';
import type { Value, ValueType } from '../../conditions/field.js';
import type { Sort } from '../../contract/site.js';
import { unreachable } from '../../errors.js';
import { SORTED, type PlacedRequest } from '../../request/parser.js';
import type { Dialect } from '../dialects/dialect.js';

// Switches, as looking a name up in an object would take a tenth of a request's time.
function operatorCode(name: Operator): number {
  switch (name) {
    case 'eq':
      return 0;
    case 'gt':
      return 1;
    case 'gte':
      return 2;
    case 'lt':
      return 3;
    case 'lte':
      return 4;
    case 'contains':
      return 5;
    case 'starts':
      return 6;
    case 'ends':
      return 7;
    case 'pattern':
      return 8;
    case 'null':
      return 9;
    case 'empty':
      return 10;
    case 'whole':
      return 11;
  }
}

function typeCode(name: ValueType): number {
  switch (name) {
    case 'any':
      return 0;
    case 'string':
      return 1;
    case 'integer':
      return 2;
    case 'number':
      return 3;
    case 'boolean':
      return 4;
    case 'date':
      return 5;
    case 'datetime':
      return 6;
    case 'uuid':
      return 7;
    case 'time':
      return 8;
  }
}

// A test starts with its field's id, so every other token that can start something is negative.
const ALL = -1;
const ANY = -2;
const NOT = -3;
const SORT = -4;

const PICKS = -7;
const CUSTOM = -8;
const EXISTS = -9;
const ZONE = -10;
/** Counts down from here by the number of a site. */
const PLACE = -16;

/** In place of a test's number of values, for a list that is bound as one. */
const ARRAY = -1;

const DIRECTION_CODES = { asc: 1, desc: 2 };
const NULLS_CODES = { first: 4, last: 8 };

/** Zones are known by their canonical names, of which there are a few hundred. */
const zoneNumbers = new Map<string, number>();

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
  private bindsAsArray: Dialect['bindsAsArray'] = undefined;

  clear({ bindsAsArray }: Dialect, zone: string | undefined): void {
    this.length = this.valueCount = this.hash = 0;
    this.decidesSql = true;
    this.bindsAsArray = bindsAsArray;
    if (zone === undefined) return;
    if (!zoneNumbers.has(zone)) zoneNumbers.set(zone, zoneNumbers.size);
    this.add(ZONE);
    this.add(zoneNumbers.get(zone)!);
  }

  addRequest({ bySite, sorts }: PlacedRequest): void {
    for (let site = 0; site < bySite.length; site++) {
      const condition = bySite[site];
      if (condition === undefined || condition === SORTED) continue;
      // A field belongs to one site, so a test says where it is.
      if (condition.kind !== 'test') this.add(PLACE - site);
      this.addCondition(condition);
    }
    for (const sort of sorts) this.addSort(sort);
  }

  private addSort({ by, direction, nulls }: Sort): void {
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

  private addTest(test: Test): void {
    const { field, operator, negated, type, traits, values } = test;
    const isArray = values.length > 1 && this.bindsAsArray !== undefined && this.bindsAsArray(test);
    this.add(field.id);
    this.add(operatorCode(operator) | (typeCode(type) << 4) | (negated ? 256 : 0) | (traits << 9));
    this.add(isArray ? ARRAY : values.length);
    if (isArray) this.values[this.valueCount++] = values;
    else for (let i = 0; i < values.length; i++) this.values[this.valueCount++] = values[i]!;
  }

  private addCondition(condition: Condition): void {
    switch (condition.kind) {
      case 'test':
        return this.addTest(condition);
      case 'all':
      case 'any':
        this.add(condition.kind === 'all' ? ALL : ANY);
        this.add(condition.parts.length);
        for (let i = 0; i < condition.parts.length; i++) this.addCondition(condition.parts[i]!);
        return;
      case 'not':
        this.add(NOT);
        return this.addCondition(condition.part);
      case 'search':
        return this.addCondition(condition.meaning);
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
        this.add(PICKS);
        this.add(condition.picks.length);
        for (const pick of condition.picks) this.add(pick);
        return;
      case 'custom':
      case 'native':
        this.decidesSql = false;
        return this.add(CUSTOM);
      default:
        return unreachable(condition);
    }
  }
}
