import { BoundedMap } from '../bounded-map.js';
import { TemplateError } from '../errors.js';

/** How a locale writes numbers and dates. */
export interface Conventions {
  readonly decimalComma: boolean;
  readonly monthFirst: boolean;
  /** Whether the small letter of `I` is `ı`, as in Turkish. */
  readonly dotlessI: boolean;
  /** Month numbers by lower-case name. */
  readonly months: ReadonlyMap<string, number>;
}

function monthNames(locale: string): Map<string, number> {
  const months = new Map<string, number>();
  // Many languages inflect a month's name when a day goes with it.
  for (const day of [undefined, 'numeric'] as const) {
    for (const month of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(locale, { day, month, timeZone: 'UTC', calendar: 'gregory' });
      for (let index = 0; index < 12; index++) {
        const name = format.formatToParts(Date.UTC(2001, index, 15)).find(({ type }) => type === 'month');
        if (name) months.set(name.value.toLowerCase().replace(/\.$/, ''), index + 1);
      }
    }
  }
  return months;
}

function isKnown(locale: string): boolean {
  try {
    return Intl.DateTimeFormat.supportedLocalesOf(locale).length > 0;
  } catch {
    return false;
  }
}

// Bounded, as `using()` may be given each user's own locale.
const known = new BoundedMap<string, Conventions>(500);

export const conventionsOf = (locale: string) =>
  known.get(locale) ?? known.keep(locale, findConventions(locale));

function findConventions(locale: string): Conventions {
  if (!isKnown(locale)) throw new TemplateError(`The template has the unknown locale "${locale}"`);
  const order = new Intl.DateTimeFormat(locale).formatToParts(0).map(({ type }) => type);
  return {
    decimalComma: new Intl.NumberFormat(locale).format(1.5).includes(','),
    monthFirst: order.indexOf('month') < order.indexOf('day'),
    dotlessI: 'I'.toLocaleLowerCase(locale) === 'ı',
    months: monthNames(locale),
  };
}
