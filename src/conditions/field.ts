/**
 * A value on its way to a target. A number that a double cannot hold is decimal text, a date is
 * `YYYY-MM-DD` and a time is ISO text in UTC. Only an untyped value is ever a `Date`.
 */
export type Value = string | number | boolean | Date;

export type NamedType = 'string' | 'integer' | 'number' | 'boolean' | 'date' | 'datetime' | 'time' | 'uuid';
export type ValueType = NamedType | 'any';
export type Aggregate = 'count' | 'sum' | 'min' | 'max' | 'avg';

/** How a column holds its values: four forms of time on SQLite, single-precision floats, and money. */
export type Storage = 'text' | 'iso' | 'milliseconds' | 'seconds' | 'float' | 'money';

/** Something that a condition can test. */
export interface Field {
  /** Unique within a template. */
  readonly id: number;
  readonly name: string;
  readonly type: ValueType | 'schema';
  readonly choices: readonly (string | number)[] | undefined;

  readonly aggregate: Aggregate | undefined;
  readonly keepNulls: boolean;
  readonly ignoresAccents: boolean;
  /** The `many`s and lists that it is a field of, outermost first. */
  readonly relations: readonly Field[];
  /** Whether it stands for related rows themselves, and has no value. */
  readonly isRelation: boolean;
  /** How many subqueries one use of it makes, besides those of `relations`. */
  readonly subqueries: number;
  readonly storage: Storage | undefined;
}

/** What a target knows of each field's column, in a type of its own. No other layer looks into it. */
export class Columns<Column> {
  private readonly byField = new WeakMap<Field, Column>();

  set(field: Field, column: Column): void {
    this.byField.set(field, column);
  }

  of(field: Field): Column {
    return this.byField.get(field)!;
  }
}

export const LAST_INSTANT = '9999-12-31T23:59:59.999999Z';

/** A calendar day, as the instants from `start` up to `end`, which it includes only if it is `LAST_INSTANT`. */
export class Day {
  constructor(
    readonly date: string,
    readonly start: string,
    readonly end: string,
  ) {}
}

/** The word that a field's `nullAs` names. */
export class NullWord {
  constructor(readonly text: string) {}
}

/** What a predicate is given. A `bigint` comes only from a schema. */
export type Operand = Value | Day | NullWord | bigint;

export const isNumeric = ({ type }: Pick<Field, 'type'>) => type === 'integer' || type === 'number';

/** An operand as one value: a day by its date, and a `bigint` by its digits. */
export function toValue(operand: Operand): Value {
  if (operand instanceof Day) return operand.date;
  if (operand instanceof NullWord) return operand.text;
  return typeof operand === 'bigint' ? String(operand) : operand;
}

/** A value as JSON can hold it. */
export const toJson = (value: Value) => (value instanceof Date ? value.toISOString() : value);

export const toText = (value: Value) => String(toJson(value));
