// A database's values, as JSON and as text.
import { hasColumns, hasNamedColumns, type Servable } from '../servable.js';
import { wallTimeOf } from '../values/time/zone.js';

export type Row = Readonly<Record<string, unknown>>;

const toHex = (bytes: Uint8Array) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');

/** JSON has no big integers and no bytes. */
function toJsonValue(value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return value instanceof Uint8Array ? toHex(value) : value;
}

function toJsonRow(row: unknown): unknown {
  if (!hasColumns(row)) return toJsonValue(row);
  for (const key in row) {
    const value = row[key];
    if (typeof value === 'bigint' || typeof value === 'object') row[key] = toJsonValue(value);
  }
  return row;
}

/** Returns a function that gives a row the values that every format shows. */
export async function rowReaderOf(source: Servable): Promise<(row: unknown) => unknown> {
  const readTimes = await source.fetchTimeReader();
  return (row) => toJsonRow(readTimes(row));
}

/** A row as an object, also if the query returns bare values or lists. */
export function byColumn(row: unknown, columns: readonly string[]): Row {
  if (hasNamedColumns(row)) return row;
  const cells: unknown[] = Array.isArray(row) ? row : [row];
  return Object.fromEntries(columns.map((name, i) => [name, cells[i]]));
}

/** The drivers return a decimal and a big integer as text. A code such as `007` is no number. */
export const isNumber = (value: unknown) =>
  typeof value === 'number' || (typeof value === 'string' && /^-?(0|[1-9]\d*)(\.\d+)?$/.test(value));

/** An instant is written as a spreadsheet reads it, by the clocks of `timeZone`: `2024-05-01 14:30:00`. */
export function toText(value: unknown, timeZone: string | undefined): string {
  if (value === null || value === undefined) return '';
  if (typeof value !== 'object') return String(value);
  if (value instanceof Uint8Array) return toHex(value);
  if (!(value instanceof Date)) return JSON.stringify(value, (_key, inner) => toJsonValue(inner));
  if (Number.isNaN(value.getTime())) return '';
  const local = new Date(wallTimeOf(value.getTime(), timeZone));
  return local
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z$/, '');
}
