import isNil from 'lodash/isNil.js';
import { toCsv } from '../server/exports/csv.js';
import type { Batch } from '../server/exports/rows.js';
import { isNumber, toText } from '../server/values.js';
import type { Format } from './arguments.js';
import { withoutControls } from './output.js';

type Write = (batches: AsyncIterable<Batch>, timeZone: string | undefined) => AsyncIterable<string>;

/** A longer value is printed whole, and pushes the rest of its row along. */
const WIDEST_COLUMN = 60;

/** These take two cells of a terminal, and an accent takes none. */
const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}]/gu;

const widthOf = (text: string) => [...text.replace(WIDE, '  ').replace(/\p{M}/gu, '')].length;

/** The first batch decides the widths, so that no more rows have to be kept. */
const toTable: Write = async function* (batches, timeZone) {
  let layout: { width: number; isRight: boolean }[] | undefined;
  let count = 0;
  for await (const { columns, rows } of batches) {
    const header = columns.map(withoutControls);
    const lines = rows.map((row) => columns.map((name) => withoutControls(toText(row[name], timeZone))));
    if (!layout) {
      layout = columns.map((name, i) => ({
        width: Math.min(WIDEST_COLUMN, Math.max(...[header, ...lines].map((cells) => widthOf(cells[i]!)))),
        isRight:
          rows.some((row) => isNumber(row[name])) &&
          rows.every((row) => isNil(row[name]) || isNumber(row[name])),
      }));
      lines.unshift(
        header,
        layout.map(({ width }) => '-'.repeat(width)),
      );
    }
    const pad = (text: string, i: number) => {
      const { width, isRight } = layout![i]!;
      const space = ' '.repeat(Math.max(0, width - widthOf(text)));
      return isRight ? space + text : text + space;
    };
    count += rows.length;
    yield lines.map((cells) => `${cells.map(pad).join('  ').trimEnd()}\n`).join('');
  }
  yield `(${count.toLocaleString('en')} ${count === 1 ? 'row' : 'rows'})\n`;
};

/** One list, with a row on each line. After an error it has no end, and so is not valid JSON. */
const toJson: Write = async function* (batches) {
  let before = '[\n';
  for await (const { rows } of batches) {
    if (rows.length === 0) continue;
    yield before + rows.map((row) => JSON.stringify(row)).join(',\n');
    before = ',\n';
  }
  yield before === ',\n' ? '\n]\n' : '[]\n';
};

export const WRITERS: Readonly<Record<Format, Write>> = { table: toTable, csv: toCsv, json: toJson };
