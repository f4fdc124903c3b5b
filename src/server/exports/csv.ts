import { stringify, type Options } from 'csv-stringify/sync';
import { isNumber, toText } from '../values.js';
import type { Batch } from './rows.js';

/** Some spreadsheets skip spaces before a formula, and take the full-width signs for the usual ones. */
const FORMULA = /^(?:\s*[=+\-@＝＋－＠]|[\t\r\n])/;

// Where the decimal sign is a comma, Excel ends a cell at a semicolon that is not in quotes.
const OPTIONS: Options = { record_delimiter: '\r\n', quoted_match: /[;\t\r\n]/ };

/** Without it, Excel does not read the file as UTF-8. */
const BYTE_ORDER_MARK = '\ufeff';

function toCell(value: unknown, timeZone: string | undefined): string {
  const text = toText(value, timeZone);
  return FORMULA.test(text) && !isNumber(value) ? `'${text}` : text;
}

/** A CSV file in pieces. */
export async function* toCsv(
  batches: AsyncIterable<Batch>,
  timeZone: string | undefined,
): AsyncGenerator<string, void, undefined> {
  let isFirst = true;
  for await (const { columns, rows } of batches) {
    const lines = rows.map((row) => columns.map((name) => toCell(row[name], timeZone)));
    const header = isFirst ? [columns.map((name) => toCell(name, timeZone))] : [];
    // A row whose only cell is empty would be an empty line, which readers skip.
    const text = stringify([...header, ...lines], {
      ...OPTIONS,
      ...(columns.length === 1 && { quoted_empty: true }),
    });
    yield isFirst ? BYTE_ORDER_MARK + text : text;
    isFirst = false;
  }
}
