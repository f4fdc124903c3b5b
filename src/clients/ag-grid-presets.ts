// AG Grid's named ranges of dates, in words that the template works out by its own clock and zone.
import { where, type Operator } from './filters.js';

const during =
  (words: string): Operator<unknown> =>
  (field) =>
    where(field, 'eq', words);
const since =
  (words: string): Operator<unknown> =>
  (field) =>
    where(field, 'between', [words, 'today']);

export const PRESETS: Readonly<Record<string, Operator<unknown>>> = {
  today: during('today'),
  yesterday: during('yesterday'),
  tomorrow: during('tomorrow'),
  ...Object.fromEntries(
    ['this', 'last', 'next'].flatMap((which) =>
      ['Week', 'Month', 'Quarter', 'Year'].map((unit) => [
        which + unit,
        during(`${which} ${unit.toLowerCase()}`),
      ]),
    ),
  ),
  yearToDate: since('this year'),
  ...Object.fromEntries([7, 30, 90].map((days) => [`last${days}Days`, since(`${days} days ago`)])),
  ...Object.fromEntries(
    [6, 12, 24].map((months) => [`last${months}Months`, since(`today ${months} months ago`)]),
  ),
};
