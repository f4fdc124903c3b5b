// One piece of text that holds several values: `1,2,3`, `[1,2]`, or a column pasted from a spreadsheet.
import { isNumeric, isTemporal, sentTypeOf } from '../../conditions/field.js';
import type { Settings } from '../../contract/settings.js';
import { takesList, type Usage } from '../../contract/site.js';
import { ambiguous, isInvalid, type Invalid } from '../../values/invalid.js';
import { isInBrackets, withPlainMinus } from '../../values/number.js';
import { parseValue } from '../../values/parse-value.js';

export const EMPTY_LIST = '[]';

const LINE_BREAK = /[\n\r]/;
const BRACKETED = /^\s*\[([^[\]]*)\]\s*$/;
/** The `000` of `2 900 000`, which nobody writes for an item of a list. */
const ZERO_GROUP = /\d[\s,]0\d\d(?!\d)/;

const takesNumbers = (field: Usage['field']) => isNumeric({ type: sentTypeOf(field) });

/** What date pickers put between the two ends of a range. */
const RANGE_WORD = /\s(?:to|[-–—~])\s/gi;

const mayHoldRangeWord = (text: string, { field, predicate }: Usage) =>
  predicate.takes === 'range' &&
  (isNumeric(field) || isTemporal(field) || field.type === 'time') &&
  text.search(RANGE_WORD) !== -1;

/** Whether `key=[]` is the empty list. For plain equality on text it is two characters to look for. */
export function spellsEmptyList({ field, predicate }: Usage): boolean {
  if (predicate.takes !== 'list') return false;
  return (predicate.name !== 'eq' && predicate.name !== 'not_eq') || field.type !== 'string';
}

/** A field with no type may be text, so its commas are left alone too. */
function splitsCommas({ field, predicate }: Usage): boolean {
  if (!predicate.splitsText || field.type === 'any' || field.type === 'schema') return false;
  return field.type !== 'string' || field.choices !== undefined;
}

const splitsLines = ({ predicate }: Usage) => predicate.splitsText && predicate.takes !== 'range';

const hasOwnSeparator = (text: string, usage: Usage) =>
  usage.field.split !== undefined && takesList(usage) && text.includes(usage.field.split);

/** Whether this text, sent as a single value, might be taken for a list. */
export function maySplit(text: string, usage: Usage): boolean {
  if (text === EMPTY_LIST) return spellsEmptyList(usage);
  if (hasOwnSeparator(text, usage)) return true;
  if (!usage.predicate.splitsText) return false;
  if ((usage.predicate.takes === 'range' && text.includes('..')) || mayHoldRangeWord(text, usage))
    return true;
  if (splitsLines(usage) && (LINE_BREAK.test(text) || (takesNumbers(usage.field) && /[ \t[(（]/.test(text))))
    return true;
  return splitsCommas(usage) && text.includes(',');
}

const isValue = (text: string, { field }: Usage, settings: Settings) =>
  text.length <= settings.limits.textLength && !isInvalid(parseValue(text, field, settings));

/** `101 102` → two numbers; `2 900 000` → one. */
function splitSpaces(text: string, usage: Usage, settings: Settings, most: number): string[] {
  if (!/[ \t]/.test(text) || (ZERO_GROUP.test(text) && isValue(text, usage, settings))) return [text];
  return text
    .split('\t', most)
    .flatMap((cell) => (ZERO_GROUP.test(cell) ? [cell] : cell.trim().split(/ +/, most)));
}

function splitLine(
  line: string,
  usage: Usage,
  settings: Settings,
  isAlone: boolean,
  most: number,
): string[] | Invalid {
  const { field } = usage;
  const bySpaces = (text: string) =>
    takesNumbers(field) && splitsLines(usage) ? splitSpaces(text, usage, settings, most) : [text];
  if (!splitsCommas(usage) || !line.includes(',')) return bySpaces(line);
  // The whole is a value as well: a choice with a comma, or `Dec 14, 2025`.
  if ((field.choices || !isNumeric(field)) && isValue(line, usage, settings)) return [line];
  if (field.type === 'number' && !field.choices && settings.conventions?.decimalComma) {
    if (!isAlone && isValue(line, usage, settings)) return [line];
    const isDecimal = (word: string) => /\d,\d/.test(word) && isValue(word, usage, settings);
    if (isDecimal(line) || line.split(/\s+/, most).some(isDecimal))
      return ambiguous(line, 'may be one number or two; repeat the key for each');
  }
  return line.split(',', most).flatMap(bySpaces);
}

/** `2024-01-01 to 2024-02-01`. An end may have such a word in it too, as `year to date` has. */
function splitAtRangeWord(text: string, usage: Usage, settings: Settings): string[] | undefined {
  if (text.length > settings.limits.textLength) return undefined;
  const ways = [...text.matchAll(RANGE_WORD)]
    .slice(0, 3)
    .map(({ index, 0: word }) => [text.slice(0, index), text.slice(index + word.length)]);
  const valid = ways.find((ends) => ends.every((end) => isValue(end, usage, settings)));
  // If no way is valid, the first one gives the error for the bad end.
  return valid ?? (text.split(',').length === 2 ? undefined : ways[0]);
}

/** The items of text for which `maySplit` holds, or `undefined` if it is one value after all. */
export function splitText(text: string, usage: Usage, settings: Settings): string[] | Invalid | undefined {
  const most = Math.min(settings.limits.listItems + 1, text.length + 1);
  const { split = '', choices } = usage.field;
  if (hasOwnSeparator(text, usage))
    return choices && isValue(text, usage, settings) ? [text] : text.split(split, most);
  // `1...5` may be 1 to .5, or 1. to 5.
  if (usage.predicate.takes === 'range' && text.includes('..'))
    return text.includes('...') ? [text] : text.split('..', 3);
  const ends = mayHoldRangeWord(text, usage) && splitAtRangeWord(text, usage, settings);
  if (ends) return ends;
  if (takesNumbers(usage.field) && splitsLines(usage) && isInBrackets(text))
    return ambiguous(text, 'may be a list or a negative number; write it without the brackets');
  const inner = takesNumbers(usage.field) && splitsLines(usage) ? BRACKETED.exec(text)?.[1] : undefined;
  if (text === EMPTY_LIST || inner?.trim() === '') return [];
  const bare = (inner?.replaceAll('"', '') ?? text).trim();
  const lines = splitsLines(usage) ? bare.split(/[\n\r]+/, most) : [text];
  const items: string[] = [];
  for (const line of lines) {
    const pieces = splitLine(line, usage, settings, lines.length === 1, most);
    if (isInvalid(pieces)) return pieces;
    for (const piece of pieces) if (items.push(piece) >= most) return items;
  }
  return items;
}

/** With no locale, `id=101,102,103` may be one number or three. */
export function refuseIfList(typed: string, usage: Usage, settings: Settings): Invalid | undefined {
  const text = withPlainMinus(typed);
  const { field, predicate, site } = usage;
  const isEquality = predicate.operators[0] === 'eq' || splitsLines(usage);
  if (settings.conventions || !isEquality || !/\d[ \t\r\n,]+[-\d]/.test(text)) return undefined;
  const pieces = text.trim().split(/[ \t\r\n,]+/, 20);
  if (ZERO_GROUP.test(text) || !pieces.every((piece) => /^(-?\d+(\.\d+)?)?$/.test(piece))) return undefined;
  const suffix = predicate.name.startsWith('not_') ? 'not_in' : 'in';
  const asList =
    site.role === 'fields' ? `send a list as one ${field.name}_${suffix}` : 'repeat the key for a list';
  return ambiguous(
    typed,
    `may be a list or one number; ${asList}, or write the number as 2900 or 21.5, or set a locale`,
  );
}
