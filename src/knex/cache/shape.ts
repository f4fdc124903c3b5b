import type { Condition, Operator, Test } from '../../conditions/condition.js';
import type { Value, ValueType } from '../../conditions/field.js';
import { unreachable } from '../../errors.js';
import type { Filling } from '../../request/reader.js';
import { Slot } from '../fill/slot.js';

const OPERATORS: Readonly<Record<Operator, number>> = {
  eq: 0,
  gt: 1,
  gte: 2,
  lt: 3,
  lte: 4,
  contains: 5,
  starts: 6,
  ends: 7,
  pattern: 8,
  null: 9,
  empty: 10,
};

const TYPES: Readonly<Record<ValueType, number>> = {
  any: 0,
  string: 1,
  integer: 2,
  number: 3,
  boolean: 4,
  date: 5,
  datetime: 6,
  uuid: 7,
};

// A test starts with its field's id, so the other kinds of node are negative.
const ALL = -1;
const ANY = -2;
const NOT = -3;
const SORTS = -4;

/**
 * Splits a request into its values and its shape: everything else that a printer can see of it.
 * One instance is reused, since no foreign code runs while it reads.
 */
export class Shape {
  readonly tokens: number[] = [];
  length = 0;
  hash = 0;
  values: Value[] = [];

  /** Gives false for a request whose SQL may depend on its values. */
  read({ holes, sorts }: Filling): boolean {
    this.length = this.hash = 0;
    this.values = [];
    for (let site = 0; site < holes.length; site++) {
      const condition = holes[site];
      if (condition === undefined) continue;
      this.add(site);
      if (!this.addCondition(condition)) return false;
    }
    this.add(SORTS);
    for (let i = 0; i < sorts.length; i++) {
      const { by, direction, nulls } = sorts[i]!;
      this.add(by.id);
      this.add((direction ? (direction === 'asc' ? 1 : 2) : 0) | (nulls ? (nulls === 'first' ? 4 : 8) : 0));
    }
    return true;
  }

  equals(tokens: readonly number[]): boolean {
    if (tokens.length !== this.length) return false;
    for (let i = 0; i < tokens.length; i++) if (tokens[i] !== this.tokens[i]) return false;
    return true;
  }

  private add(token: number): void {
    this.tokens[this.length++] = token;
    const mixed = Math.imul(this.hash + token + 5, 0x9e3779b1);
    this.hash = (mixed ^ (mixed >>> 15)) & 0x3fffffff;
  }

  private addTest({ field, operator, negated, type, traits, values }: Test): void {
    this.add(field.id);
    this.add(OPERATORS[operator] | (TYPES[type] << 4) | (negated ? 256 : 0) | (traits << 9));
    this.add(values.length);
    for (let i = 0; i < values.length; i++) this.values.push(values[i]!);
  }

  private addCondition(condition: Condition): boolean {
    switch (condition.kind) {
      case 'test':
        this.addTest(condition);
        return true;
      case 'all':
      case 'any':
        this.add(condition.kind === 'all' ? ALL : ANY);
        this.add(condition.parts.length);
        for (let i = 0; i < condition.parts.length; i++)
          if (!this.addCondition(condition.parts[i]!)) return false;
        return true;
      case 'not':
        this.add(NOT);
        return this.addCondition(condition.part);
      case 'search':
        return this.addCondition(condition.meaning);
      case 'custom':
      case 'native':
        return false;
      default:
        return unreachable(condition);
    }
  }
}

/** The same request with a slot for each value, numbered as `Shape` collects them. */
export function withSlots({ holes, sorts }: Filling): Filling {
  let count = 0;
  const blank = (condition: Condition): Condition => {
    if (condition.kind === 'test') {
      return { ...condition, values: condition.values.map(() => new Slot(count++) as unknown as Value) };
    }
    if (condition.kind === 'search') return blank(condition.meaning);
    if (condition.kind === 'not') return { kind: 'not', part: blank(condition.part) };
    return 'parts' in condition ? { kind: condition.kind, parts: condition.parts.map(blank) } : condition;
  };
  return { holes: holes.map((condition) => condition && blank(condition)), sorts };
}
