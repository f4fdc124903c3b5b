import { toEpoch, toJson, toValue, type Field, type Operand, type Value, type ValueType } from './field.js';

const COMPARISONS = ['gt', 'gte', 'lt', 'lte'] as const;
const TEXT_OPERATORS = ['contains', 'starts', 'ends', 'pattern', 'whole'] as const;

/** The few comparisons that every predicate comes down to. `eq` takes one value or more; `null` and `empty` take none. */
export const COMPARISON_OPERATORS = ['eq', ...COMPARISONS, ...TEXT_OPERATORS, 'null', 'empty'] as const;

export type Inequality = (typeof COMPARISONS)[number];
export type TextOperator = (typeof TEXT_OPERATORS)[number];
export type Operator = (typeof COMPARISON_OPERATORS)[number];

/** What a printer may know of a comparison's values. It never sees more, so its output can be cached. */
export const Trait = {
  /** Of a number, or of a second. */
  fraction: 1,
  wide: 2,
  beyondAscii: 4,
  beyond32Bits: 8,
  beyond16Bits: 16,
  long: 32,
  /** ASCII text with a letter that also matches one beyond ASCII: `i` matches `İ`, and `k` the Kelvin sign. */
  hasIOrK: 64,
  startsWithIOrK: 128,
  /** Text that could match an IP address with its `/32` or `/128`, and not without it, or the other way round. */
  maySeeNetmask: 256,
} as const;

/** Past this many characters a pattern is `long`. */
const SHORT_PATTERN = 60;

/** What a relation's `where` can narrow. */
export interface OverChildren {
  /** It is only about the related rows that meet all of these. */
  readonly childFilters?: readonly Condition[] | undefined;
}

export interface Comparison extends OverChildren {
  readonly kind: 'comparison';
  readonly field: Field;
  readonly operator: Operator;
  readonly negated: boolean;
  readonly type: ValueType;
  readonly traits: number;
  readonly values: readonly Value[];
}

/** `all` of nothing is true, and `any` of nothing is false. */
export interface Group<Part = Condition> {
  readonly kind: 'all' | 'any';
  readonly parts: readonly Part[];
}

export interface Not<Part = Condition> {
  readonly kind: 'not';
  readonly part: Part;
}

/** How the requester's keyboard differs from others. */
export interface Typing {
  readonly dotlessI: boolean;
}

export interface SearchTerm {
  readonly text: string;
  readonly phrase: boolean;
  readonly excluded: boolean;
}

/** A target with a full-text search of its own prints `terms`; the others print `meaning`. */
export interface Search {
  readonly kind: 'search';
  readonly fields: readonly Field[];
  readonly terms: readonly SearchTerm[];
  /** Whether a row needs all the terms that are not excluded, or any one. */
  readonly needs: Group['kind'];
  /** Whether each term also matches the start of a word. */
  readonly isPrefix: boolean;
  /** For the other spellings of the terms. */
  readonly typing: Typing | undefined;
  readonly meaning: Condition;
  /** With a full-text index: what the rows are scored by. */
  readonly ranking?: readonly FullTextMatch[] | undefined;
}

/** Whether a row matches a query of a database's full-text index. Its negation is never unknown. */
export interface FullTextMatch {
  readonly kind: 'fullText';
  readonly field: Field;
  readonly negated: boolean;
  /** The query in the index's own syntax, and then whatever else the database needs for `orNotIndexed`. */
  readonly values: readonly Value[];
  /** Every row matches if the index leaves out all the words of the query. */
  readonly orNotIndexed?: boolean;
}

/** A custom predicate's call, which the target makes. */
export interface Custom extends OverChildren {
  readonly kind: 'custom';
  readonly name: string;
  readonly field: Field;
  readonly value: Value | readonly Value[];
}

/** Whether some related row meets `part`; with no `part`, whether there is one. It is never unknown. */
export interface Exists extends OverChildren {
  readonly kind: 'exists';
  readonly relation: Field;
  readonly part: Condition | undefined;
  readonly negated: boolean;
  /** It looks for a row that does not meet `part`, one for which `part` is unknown included. */
  readonly fails?: boolean;
  /** It is about the same row as its ANDed siblings. */
  readonly isShared?: boolean;
  /** It holds when there are no related rows too. */
  readonly orNone?: boolean;
}

/** Numbers that decide what is printed, and so are part of a request's shape: a count of rows, or chosen options. */
export interface Picks {
  readonly kind: 'picks';
  readonly picks: readonly number[];
}

/** What a site has in place of a condition. A `switchedOff` one is given, so no default applies, but it fills nothing. */
export interface SiteMark {
  readonly kind: 'sorted' | 'switchedOff';
}

/** A condition that the developer wrote in the target's own language. */
export interface Native<Content> {
  readonly kind: 'native';
  readonly content: Content;
}

/** A request's conditions hold nothing `native`; with the developer's own among them, `Content` is the target's. */
export type Condition<Content = never> =
  | Comparison
  | Search
  | FullTextMatch
  | Custom
  | Exists
  | Picks
  | SiteMark
  | Native<Content>
  | { readonly kind: Group['kind']; readonly parts: readonly Condition<Content>[] }
  | { readonly kind: 'not'; readonly part: Condition<Content> };

export const ALWAYS: Condition = { kind: 'all', parts: [] };
export const NEVER: Condition = { kind: 'any', parts: [] };

/** It lists the operators that are not about text. If one is missing, this file does not compile. */
export const isTextOperator = (operator: Operator) =>
  operator !== 'eq' &&
  operator !== 'gt' &&
  operator !== 'gte' &&
  operator !== 'lt' &&
  operator !== 'lte' &&
  operator !== 'null' &&
  operator !== 'empty';

/** The last ASCII character, DEL, does not count. A range of an index needs a character after each one. */
export function isAscii(text: string): boolean {
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) >= 127) return false;
  return true;
}

/** Whether the text has to stand at the start, so that an index can find it. */
export const isAnchored = (operator: Operator) => operator === 'starts' || operator === 'whole';

function letterTraits(operator: TextOperator, text: string): number {
  const at = text.search(/[ik]/i);
  if (at === -1) return 0;
  return at === 0 && isAnchored(operator) ? Trait.hasIOrK | Trait.startsWithIOrK : Trait.hasIOrK;
}

function netmaskTrait(operator: TextOperator, text: string): number {
  const isOpenAtEnd = operator === 'contains' || operator === 'starts';
  const isAffected = isOpenAtEnd ? /^(?:[\da-f.:]*\/\d*|32?|12?|2?8|2|128)$/i : /^[\da-f.:/%_\\]+$/i;
  return isAffected.test(text) ? Trait.maySeeNetmask : 0;
}

function traitsOf(field: Field, operator: Operator, type: ValueType, values: readonly Value[]): number {
  if (type === 'time' || type === 'datetime')
    return values.some((value) => (value as string).includes('.')) ? Trait.fraction : 0;
  if (type !== 'integer' && type !== 'number') {
    const text = values[0] as string;
    if (!isTextOperator(operator)) return 0;
    if (isAscii(text) && !field.ignoresAccents)
      return netmaskTrait(operator, text) | letterTraits(operator, text);
    const isLong =
      text.length * (field.ignoresAccents ? 3 : 1) > SHORT_PATTERN ||
      (operator === 'pattern' && text.split('%').length > 5);
    return Trait.beyondAscii | netmaskTrait(operator, text) | (isLong ? Trait.long : 0);
  }
  let traits = 0;
  for (const value of values) {
    if (typeof value === 'string') traits |= value.includes('.') ? Trait.wide | Trait.fraction : Trait.wide;
    else if (!Number.isSafeInteger(value)) traits |= Trait.fraction;
    else if (((value as number) | 0) !== value) traits |= Trait.beyond32Bits;
  }
  return type === 'number' ? traits | sizeTrait(values) : traits;
}

/** Kept to the comparisons that have a use for it, since each trait doubles the shapes of a request. */
export const sizeTrait = (values: readonly Value[]) =>
  values.some((value) => typeof value === 'number' && Math.abs(value) > 32_767) ? Trait.beyond16Bits : 0;

export function typedComparison(
  field: Field,
  operator: Operator,
  negated: boolean,
  type: ValueType,
  values: readonly Value[],
): Comparison {
  const { epoch } = field;
  if (epoch && type === 'datetime') {
    const numbers = values.map((instant) => toEpoch(instant as string, epoch));
    return typedComparison(field, operator, negated, 'number', numbers);
  }
  const traits = traitsOf(field, operator, type, values);
  return { kind: 'comparison', field, operator, negated, type, traits, values };
}

function typeOfOutput(output: Operand): ValueType {
  if (typeof output === 'string') return 'string';
  if (typeof output === 'boolean') return 'boolean';
  return output instanceof Date ? 'datetime' : 'number';
}

/** A comparison of a field by its own type. A schema's type is that of what it put out. */
export function comparison(
  field: Field,
  operator: Operator,
  negated: boolean,
  values: readonly Operand[],
): Comparison {
  if (field.type !== 'schema')
    return typedComparison(field, operator, negated, field.type, values as Value[]);
  const types = new Set(values.map(typeOfOutput));
  const [type = 'any'] = types.size === 1 ? types : [];
  const plain = values.map(toValue).map(toJson);
  return typedComparison(field, operator, negated, type, plain);
}
