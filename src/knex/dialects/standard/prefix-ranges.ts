import { Trait } from '../../../conditions/condition.js';
import type { Value } from '../../../conditions/field.js';
import type { Binder, ComparisonShape } from '../parts/values.js';

// The stretches of an index on lower-case text that hold all the rows that start with some ASCII text.
// `i` and `k` also match letters beyond ASCII, which sort elsewhere, so each of them adds a stretch.

/** From `from` up to `to`, which is absent at the end of the index. */
export interface PrefixRange {
  readonly from: Binder;
  readonly to: Binder | undefined;
}

const LAST_ASCII = '\x7f';
/** How many of `i` and `k` get stretches. The text is cut before the next one. */
const MOST_LETTERS = 2;

function split(value: Value): { prefix: string; places: number[] } {
  const text = (value as string).toLowerCase();
  const places = [...text.matchAll(/[ik]/g)].map(({ index }) => index);
  return { prefix: text.slice(0, places[MOST_LETTERS]), places: places.slice(0, MOST_LETTERS) };
}

/** The least text that is greater than all that starts with `prefix`. SQLite would read `A`, which follows `@`, as `a`. */
function successor(prefix: string): string {
  const next = String.fromCharCode(prefix.charCodeAt(prefix.length - 1) + 1);
  return prefix.slice(0, -1) + (next === 'A' ? '[' : next);
}

function rangeOf(startOf: (value: Value) => string | undefined, ending: string, isOpen = false): PrefixRange {
  // A letter that the text does not have gets an empty stretch, so that the SQL stays the same.
  const binder = (edge: (start: string) => string): Binder => ({
    mark: '?',
    convert(value) {
      const start = startOf(value);
      return start === undefined ? '' : edge(start);
    },
  });
  return { from: binder((start) => start + ending), to: isOpen ? undefined : binder(successor) };
}

/** With `lowersToTwo`, `İ` may be lowered to `i` and a combining dot, as ICU does. */
export function prefixRanges({ traits }: ComparisonShape, lowersToTwo: boolean): PrefixRange[] {
  const whole = rangeOf((value) => split(value).prefix, '');
  if (!(traits & Trait.hasIOrK)) return [whole];
  const before = (letter: number, extra: number) => (value: Value) => {
    const { prefix, places } = split(value);
    const place = places[letter];
    return place === undefined ? undefined : prefix.slice(0, place + extra);
  };
  const others = Array.from({ length: MOST_LETTERS }, (_, letter) => [
    rangeOf(before(letter, 0), LAST_ASCII, letter === 0 && (traits & Trait.startsWithIOrK) !== 0),
    ...(lowersToTwo ? [rangeOf(before(letter, 1), LAST_ASCII)] : []),
  ]);
  return [whole, ...others.flat()];
}
