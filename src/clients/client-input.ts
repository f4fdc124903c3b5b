import { DEFAULT_LIMITS, LIMITS_OF, type HasLimits } from '../contract/limits.js';
import { clip, paramError, type IssueCode } from '../errors.js';
import { Budget, STEPS, stepsOfText } from '../request/budget.js';
import { unflatten } from '../request/input/brackets.js';
import { asList, isHash } from '../request/input/hash.js';
import { parseJson, startsAsJson } from '../request/input/json-text.js';
import { toHash } from '../request/input/params.js';
import { Invalid, show } from '../values/invalid.js';
import { isBlank, parseScalar } from '../values/scalar.js';

export type Value = string | number | boolean;

const isJsonText = (value: unknown): value is string => typeof value === 'string' && startsAsJson(value);

/** One part of what a client sent. Every look at it is paid for from one budget, and every error names its path. */
export class ClientInput {
  /** The limits are those of `template`, if one is given. */
  static of(request: unknown, template: HasLimits | undefined): ClientInput {
    const budget = new Budget(template?.[LIMITS_OF] ?? DEFAULT_LIMITS);
    return new ClientInput(isJsonText(request) ? request : toHash(request, budget), '', budget, 0);
  }

  private constructor(
    private readonly raw: unknown,
    private readonly path: string,
    private readonly budget: Budget,
    private readonly depth: number,
  ) {
    budget.spend(STEPS.value + (typeof raw === 'string' ? stepsOfText(raw) : 0), this.name);
    // A level of groups takes a list and an object.
    if (depth > budget.limits.depth * 2 + 8) budget.refuse(this.name, 'depth');
  }

  private get name(): string {
    return this.path || 'the request';
  }

  get isBlank(): boolean {
    return isBlank(this.raw);
  }

  get isText(): boolean {
    return typeof this.raw === 'string';
  }

  get isList(): boolean {
    return asList(this.raw) !== undefined;
  }

  get isObject(): boolean {
    return isHash(this.raw) && !this.isList;
  }

  refuse(problem: string, code: IssueCode = 'invalid_value'): never {
    throw paramError(this.name, code, problem);
  }

  /** Counts work that an adapter does on this part. */
  spend(steps: number): void {
    this.budget.spend(steps, this.name);
  }

  /** The members of an object, whatever their keys. */
  entries(): [key: string, member: ClientInput][] {
    if (this.isBlank) return [];
    const value = this.parsed();
    if (!isHash(value)) this.refuse('must be an object');
    const hash = unflatten(value, this.budget);
    const keys = Object.keys(hash);
    this.budget.spend(keys.length * STEPS.key, this.name);
    return keys.map((key) => {
      this.budget.spend(stepsOfText(key), this.name);
      return [key, this.part(hash[key], this.path ? `.${clip(key)}` : clip(key))];
    });
  }

  /** The members of an object. `unused` are keys that say nothing about the rows; any other is refused. */
  members<const Key extends string>(
    keys: readonly Key[],
    unused: readonly string[] = [],
  ): Record<Key, ClientInput> {
    const given = new Map(this.entries());
    for (const [key, member] of given) {
      if (!keys.includes(key as Key) && !unused.includes(key) && member.raw !== undefined)
        member.refuse('is not a known parameter of this client', 'unknown_key');
    }
    const memberAt = (key: Key) => given.get(key) ?? this.part(undefined, this.path ? `.${key}` : key);
    return Object.fromEntries(keys.map((key) => [key, memberAt(key)])) as Record<Key, ClientInput>;
  }

  /** The items of a list. */
  items(): ClientInput[] {
    if (this.isBlank) return [];
    const list = asList(this.parsed()) ?? this.refuse('must be a list');
    if (list.length > this.budget.limits.listItems) this.budget.refuse(this.name, 'listItems');
    return Array.from(list, (item, i) => this.part(item, `[${i}]`));
  }

  /** The items of a list, or the pieces of text between its commas. */
  commaList(): ClientInput[] {
    if (this.isList) return this.items();
    if (typeof this.raw !== 'string') return this.isBlank ? [] : [this];
    const pieces = this.raw.split(/(?<!\\),/, this.budget.limits.listItems + 1);
    return this.part(
      pieces.map((piece) => piece.replaceAll('\\,', ',')),
      '',
    ).items();
  }

  value(): Value | undefined {
    // One part may be read many times.
    if (typeof this.raw === 'string') this.spend(stepsOfText(this.raw));
    const value = parseScalar(this.raw, this.budget.limits);
    if (value instanceof Invalid) this.refuse(value.problem, value.code);
    if (value instanceof Date) return value.toISOString();
    return typeof value === 'bigint' ? String(value) : value;
  }

  /** The values of a list, less the blank ones. */
  values(): Value[] {
    return (this.isList ? this.items() : [this]).flatMap((item) => item.value() ?? []);
  }

  text(): string | undefined {
    return this.value()?.toString();
  }

  /** Text that has to be there. */
  word(): string {
    return this.text() ?? this.refuse('is required', 'required');
  }

  count(): number | undefined {
    const text = this.text();
    if (text !== undefined && !/^\d{1,15}$/.test(text)) this.refuse('must be a whole number, 0 or more');
    return text === undefined ? undefined : Number(text);
  }

  isTrue(): boolean {
    return !this.isBlank && this.among({ true: true, false: false }, 'value');
  }

  /** What a table has for this word. `what` names the kind of word in the error. */
  among<Meaning>(table: Readonly<Record<string, Meaning>>, what: string): Meaning {
    const word = this.word();
    return Object.hasOwn(table, word) ? table[word]! : this.refuse(`has the unknown ${what} ${show(word)}`);
  }

  /** A plain copy, for the template to check. */
  copy(): unknown {
    if (this.isObject) return Object.fromEntries(this.entries().map(([key, member]) => [key, member.copy()]));
    if (this.isList) return this.items().map((item) => item.copy());
    return this.isText ? this.raw : (this.value() ?? null);
  }

  /** A query string can hold a list or an object as JSON. */
  private parsed(): unknown {
    const value = isJsonText(this.raw) ? parseJson(this.raw, this.name, this.budget) : this.raw;
    return value instanceof Invalid ? this.refuse(value.problem, value.code) : value;
  }

  private part(raw: unknown, step: string): ClientInput {
    return new ClientInput(raw, this.path + step, this.budget, this.depth + 1);
  }
}
