import { isTextOperator } from '../../conditions/condition.js';
import { isNumeric, NullWord, Relative, Span, type Parsed } from '../../conditions/field.js';
import { pastLimit, type Limits } from '../../contract/limits.js';
import type { Settings } from '../../contract/settings.js';
import { testsEquality, type Usage } from '../../contract/site.js';
import { digitsAt } from '../../values/digits.js';
import { expected, Invalid, isInvalid } from '../../values/invalid.js';
import { parseValue } from '../../values/parse-value.js';
import { isBlank, parseScalar } from '../../values/scalar.js';
import { parseBoolean } from '../../values/value-types.js';
import { STEPS, stepsOfText } from '../budget.js';
import { Draft } from '../draft.js';
import { asList, isHash } from '../input/hash.js';
import type { SentValue } from '../tree.js';
import { maySplit, refuseIfList, splitText } from './list-text.js';
import { applyParse } from './own-syntax.js';

/** `undefined` means that the parameter is absent. */
type Result = Parsed[] | Invalid | undefined;

const NOT_A_RANGE = new Invalid('must be two values, a..b, or { start, end }');

/** Each letter is spelt with all its accents, and SQLite takes no pattern of more than 50,000 bytes. */
const MOST_LETTERS = 200;
const TOO_MANY_LETTERS = new Invalid(
  `is past the limit of ${MOST_LETTERS} characters in text that ignores accents`,
  'limit',
);

const isPattern = ({ predicate: { operators } }: Usage) =>
  operators[0] !== undefined && isTextOperator(operators[0]);

const isText = ({ type }: Usage['field']) => type === 'string' || type === 'any';

function spanIn(operand: unknown): Span | undefined {
  const meaning = operand instanceof Relative ? operand.meaning : operand;
  return meaning instanceof Span ? meaning : undefined;
}

const isLongSpan = (operand: unknown) => spanIn(operand)?.first !== spanIn(operand)?.last;

const past = ({ limits }: Settings, limit: keyof Limits) => new Invalid(pastLimit(limits, limit), 'limit');

function stepsOf(raw: unknown, operand: unknown, usage: Usage, { timeZone }: Settings): number {
  const { field, site } = usage;
  const text = typeof raw === 'string' ? raw : '';
  const steps = stepsOfText(text) + (field.choices ? field.choices.length >> 6 : 0);
  if (isPattern(usage)) {
    const patterns =
      (site.role === 'search' ? site.fields.length : 1) * (field.ignoresAccents ? STEPS.accents : 1);
    return (
      steps + STEPS.value + Math.min(text.length, String(operand).length) * STEPS.patternCharacter * patterns
    );
  }
  if (field.type === 'datetime' || (field.type === 'date' && operand !== raw))
    return steps + STEPS.time + (timeZone ? STEPS.zone : 0) * (typeof operand === 'object' ? 6 : 1);
  if (field.type === 'schema') return steps + STEPS.schema;
  // Text that came through as it was sent, and short runs of digits, took the fast ways.
  if (operand === raw) return steps + STEPS.value;
  const isPlain = field.type === 'string' || field.type === 'any' || field.type === 'date';
  const isShortNumber =
    typeof operand === 'number' && text.length < 16 && digitsAt(text, 0, text.length) !== -1;
  return steps + (!isPlain && (text === '' || isShortNumber) ? STEPS.value : STEPS.number);
}

function endsOf(
  raw: unknown,
  items: readonly unknown[] | undefined,
): readonly unknown[] | Invalid | undefined {
  if (items ? items.length > 0 && items.length <= 2 && items.every(isBlank) : isBlank(raw)) return undefined;
  const hasEnds = !items && isHash(raw) && Object.keys(raw).every((key) => key === 'start' || key === 'end');
  const ends = hasEnds ? [raw.start, raw.end] : items;
  return ends?.length === 2 ? ends : NOT_A_RANGE;
}

/** Parses what was sent for a parameter as the operands of its predicate: `'1,2'` for `id_in` → `[1, 2]`. */
export class OperandParser {
  private readonly settings: Settings;

  constructor(
    private readonly usage: Usage,
    private readonly draft: Pick<Draft, 'settings' | 'budget' | 'author'>,
    private readonly place: Omit<SentValue, 'raw'>,
  ) {
    this.settings = draft.settings;
  }

  parse(sent: unknown): Result {
    const {
      field,
      site,
      predicate: { takes },
    } = this.usage;
    // In `fields` only the bare name is in the application's syntax, and has been parsed already.
    const isParsed = field.parse && site.role !== 'fields' && !this.place.isLiteral;
    const raw = isParsed
      ? applyParse(sent, { field, isRange: takes === 'range' }, this.draft, this.place.path)
      : sent;
    if (isInvalid(raw)) return raw;
    const items = this.itemsOf(raw);
    if (isInvalid(items)) return items;
    if (items?.length === 0 && this.settings.ignoresEmptyLists && this.draft.author === 'request')
      return undefined;
    if (takes === 'flag') return this.parseFlag(raw, items);
    if (takes === 'range') return this.parseRange(raw, items);
    if (!items) {
      const operand = this.parseOne(raw);
      return operand === undefined || isInvalid(operand) ? operand : [operand];
    }
    const operands = this.parseItems(items);
    const isTooMany = takes === 'one' && Array.isArray(operands) && operands.length !== 1;
    return isTooMany ? new Invalid('takes one value, not a list') : operands;
  }

  private spend(steps: number): void {
    this.draft.budget.spend(steps, this.place.path);
  }

  /** Returns `undefined` for a single value. */
  private itemsOf(raw: unknown): readonly unknown[] | Invalid | undefined {
    if (typeof raw === 'string') {
      if (!maySplit(raw, this.usage)) return undefined;
      this.spend(STEPS.time + stepsOfText(raw));
      return splitText(raw, this.usage, this.settings);
    }
    const list = asList(raw);
    if (typeof raw === 'object' && raw !== null && !Array.isArray(raw))
      this.spend(list?.length ?? Object.keys(raw).length);
    return list;
  }

  private parseOne(raw: unknown): Parsed | Invalid | undefined {
    const { usage, settings } = this;
    const { field } = usage;
    const { isLiteral } = this.place;
    if (
      field.nullAs !== undefined &&
      !isLiteral &&
      testsEquality(usage) &&
      typeof raw === 'string' &&
      raw.trim() === field.nullAs
    ) {
      this.spend(STEPS.value + stepsOfText(raw));
      return new NullWord(field.nullAs);
    }
    const operand = parseValue(raw, field, settings);
    if (
      isLiteral &&
      isText(field) &&
      !field.choices &&
      typeof operand === 'string' &&
      typeof raw === 'string'
    )
      return raw;
    if (
      field.ignoresAccents &&
      isPattern(usage) &&
      typeof operand === 'string' &&
      operand.length > MOST_LETTERS
    )
      return TOO_MANY_LETTERS;
    if (usage.predicate.isCustom && isLongSpan(operand))
      return expected('one day or time, as this predicate takes no longer span', raw);
    const steps = stepsOf(raw, operand, usage, settings);
    this.spend(steps);
    const mayBeList = steps > STEPS.value && typeof raw === 'string' && isNumeric(field) && !field.choices;
    return (mayBeList && refuseIfList(raw, usage, settings)) || operand;
  }

  private parseItems(items: readonly unknown[]): Result {
    const { usage, settings } = this;
    if (items.length > settings.limits.listItems) return past(settings, 'listItems');
    const operands: Parsed[] = [];
    const { edge, isCustom } = usage.predicate;
    let days = 0;
    for (const item of items) {
      const operand = this.parseOne(item);
      if (isInvalid(operand)) return operand;
      if (operand !== undefined) operands.push(operand);
      // Each day becomes a condition, so there is no use in going on.
      const isRange = typeof operand === 'object' && spanIn(operand) && !edge && !isCustom;
      if (isRange && ++days > settings.limits.conditions) return past(settings, 'conditions');
    }
    return operands.length === 0 && items.length > 0 ? undefined : operands;
  }

  /** A checkbox follows a hidden field of the same name, so the last value counts. */
  private parseFlag(raw: unknown, items: readonly unknown[] | undefined): Result {
    const { limits } = this.settings;
    if (items?.length === 0) return new Invalid('must be true or false, not an empty list');
    if (items && items.length > limits.listItems) return past(this.settings, 'listItems');
    const isGiven = (item: unknown) => {
      this.spend(STEPS.value + (typeof item === 'string' ? stepsOfText(item) : 0));
      return !isBlank(item);
    };
    const value = parseScalar((items ?? [raw]).findLast(isGiven), limits);
    if (value === undefined || isInvalid(value)) return value;
    const truth = parseBoolean(value);
    return isInvalid(truth) ? truth : [truth];
  }

  private parseRange(raw: unknown, items: readonly unknown[] | undefined): Result {
    this.spend(typeof raw === 'string' ? stepsOfText(raw) : 0);
    const ends = endsOf(raw, items);
    if (ends === undefined || isInvalid(ends)) return ends;
    const operands = ends.map((end) => this.parseOne(end));
    if (operands.every((operand) => operand === undefined)) return undefined;
    return operands.find(isInvalid) ?? (operands as Parsed[]);
  }
}
