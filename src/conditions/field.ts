/**
 * A value on its way to a target. A number that a double cannot hold is decimal text, a `date` is
 * `YYYY-MM-DD`, a `time` is `HH:MM:SS` and a `datetime` is ISO text in UTC. Only an untyped value is ever a `Date`.
 */
export type Value = string | number | boolean | Date;

export type NamedType = 'string' | 'integer' | 'number' | 'boolean' | 'date' | 'datetime' | 'time' | 'uuid';
export type ValueType = NamedType | 'any';
export type Aggregate = 'count' | 'sum' | 'min' | 'max' | 'avg';

/** How a column holds its values: four forms of time on SQLite, single-precision floats, money, and two orders of a UUID's bytes. */
export type Storage = 'text' | 'iso' | 'milliseconds' | 'seconds' | 'float' | 'money' | BinaryStorage;
export type BinaryStorage = 'binary' | 'binary-ordered';

export const isBinary = (storage: Storage | undefined) =>
  storage === 'binary' || storage === 'binary-ordered';

/** The unit of a time that is stored as a number. */
export type Epoch = 'seconds' | 'milliseconds';

/** Something that a condition can test. */
export interface Field {
  /** Unique within a template. */
  readonly id: number;
  readonly name: string;
  readonly type: ValueType | 'schema';
  /** Whether `gt` and `between` fit it. */
  readonly isOrdered: boolean;
  /** The only values that a request may send. */
  readonly choices: readonly (string | number)[] | undefined;
  /** Set if its choices are names: what the column holds for each. `type` is then that of the stored values. */
  readonly storedValues: ReadonlyMap<string, Value> | undefined;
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
  readonly epoch: Epoch | undefined;
}

/** What a target knows of each field's column, in a type of its own. No other layer looks into it. */
export class Columns<Column> {
  private readonly byField = new WeakMap<Field, Column>();

  set(field: Field, column: Column): void {
    this.byField.set(field, column);
  }

  find(field: Field): Column | undefined {
    return this.byField.get(field);
  }

  of(field: Field): Column {
    return this.byField.get(field)!;
  }
}

export const LAST_INSTANT = '9999-12-31T23:59:59.999999Z';

/** ISO text in UTC as a number of seconds or milliseconds since 1970. */
export function toEpoch(instant: string, unit: Epoch): number {
  const seconds = Date.parse(`${instant.slice(0, 19)}Z`) / 1000;
  const microseconds = Number(instant.slice(20, -1).padEnd(6, '0'));
  return unit === 'seconds' ? seconds + microseconds / 1e6 : seconds * 1000 + microseconds / 1000;
}

/** A day, or whole days such as a month. */
export class Span {
  constructor(
    /** Its canonical spelling: `2024-03-10`, `2024-Q1`. */
    readonly text: string,
    readonly first: string,
    readonly last: string,
    /** For a column of times, from `start` up to `end`, which it includes only if that is `LAST_INSTANT`. */
    readonly instants: { readonly start: string; readonly end: string } | undefined,
  ) {}
}

/** What words such as `last month` mean just now. A link keeps the words. */
export class Relative {
  constructor(
    readonly text: string,
    readonly meaning: string | Span,
    /** For `month to date` and the like: the unit. */
    readonly toDate?: string,
  ) {}
}

/** The word that a field's `nullAs` names. */
export class NullWord {
  constructor(readonly text: string) {}
}

/** What a predicate is given. A `bigint` comes only from a schema. */
export type Operand = Value | Span | NullWord | bigint;

/** An operand as it was parsed. */
export type Parsed = Operand | Relative;

export const isTemporal = ({ type }: Pick<Field, 'type'>) => type === 'date' || type === 'datetime';

/** What a predicate is to be given. */
export function settle(field: Field, parsed: readonly Parsed[]): readonly Operand[] {
  return isTemporal(field) && (parsed.length !== 1 || typeof parsed[0] === 'object')
    ? parsed.map((one) => (one instanceof Relative ? one.meaning : one))
    : (parsed as readonly Operand[]);
}

/** Operands with the stored value in the place of each name. */
export const toStored = ({ storedValues }: Field, operands: readonly Operand[]): readonly Operand[] =>
  storedValues
    ? operands.map((one) => (typeof one === 'string' ? (storedValues.get(one) ?? one) : one))
    : operands;

/** The type of what a request sends. The names of stored numbers are text. */
export const sentTypeOf = ({ type, storedValues }: Field) => (storedValues ? 'string' : type);

export const isNumeric = ({ type }: Pick<Field, 'type'>) => type === 'integer' || type === 'number';

/** An operand as one value: a span by its spelling, and a `bigint` by its digits. */
export function toValue(operand: Operand): Value {
  if (operand instanceof Span) return operand.text;
  if (operand instanceof NullWord) return operand.text;
  return typeof operand === 'bigint' ? String(operand) : operand;
}

/** A value as JSON can hold it. */
export const toJson = (value: Value) => (value instanceof Date ? value.toISOString() : value);

export const toText = (value: Value) => String(toJson(value));
