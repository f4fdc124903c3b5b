import { isNumber } from '../values.js';

/** Past this size, a number may have lost digits. */
const isExact = (value: unknown) => isNumber(value) && Math.abs(Number(value)) < 1e15;

/** Returns a function that writes the numbers of one measure, grouped and with the same decimals. Any other value gives `undefined`. */
export function numberWriterFor(values: readonly unknown[]): (value: unknown) => string | undefined {
  const numbers = values.filter(isExact).map(Number);
  const smallest = Math.min(1, ...numbers.filter((one) => one !== 0).map(Math.abs));
  // A rate such as 0.0042 keeps two digits that are not 0.
  const digits = numbers.every(Number.isInteger)
    ? 0
    : Math.min(12, Math.max(2, 1 - Math.floor(Math.log10(smallest))));
  const format = new Intl.NumberFormat('en', {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });
  return (value) => (isExact(value) ? format.format(Number(value)) : undefined);
}

export const writeCount = (count: number) => count.toLocaleString('en');

/** `+12.5%`, or a dash. */
export const writeChange = (percent: number | undefined) =>
  percent === undefined
    ? '–'
    : `${percent.toLocaleString('en', { signDisplay: 'exceptZero', minimumFractionDigits: 1, maximumFractionDigits: 1 })}%`;
