// The library's own columns in the application's rows, which its options may have made arrays or nested by table.
import type { ColumnFacts } from '../../dialects/dialect.js';
import type { Fetched, Row } from '../../executor.js';

export const OWN = 'grinder_';
export const TOTAL = `${OWN}total`;

export interface Cells {
  /** Gives what takes a column's value from a row. */
  getter(name: string): (row: Row) => unknown;
  /** Takes the library's columns out of a row. */
  strip(row: Row): void;
}

function ofArrays(own: readonly string[], facts: readonly ColumnFacts[]): Cells {
  const width = facts.filter(({ name }) => !own.includes(String(name))).length;
  return {
    getter(name) {
      const index = facts.findLastIndex((one) => one.name === name);
      return (row) => row[index];
    },
    strip: (row) => void (row.length = width),
  };
}

/** `nestTables: true` gives `{ table: { name } }`, and `nestTables: '_'` gives `{ table_name }`. */
function ofNested(own: readonly string[], sample: Row): Cells {
  const pathOf = (name: string): [key: string, isNested: boolean] => {
    const table = Object.keys(sample).find(
      (key) => Object(sample[key]) === sample[key] && name in (sample[key] as Row),
    );
    return table === undefined
      ? [Object.keys(sample).find((key) => key.endsWith(name))!, false]
      : [table, true];
  };
  const paths = new Map(own.map((name) => [name, pathOf(name)]));
  return {
    getter(name) {
      const [key, isNested] = paths.get(name) ?? [name, false];
      return (row) => (isNested ? (row[key] as Row)[name] : row[key]);
    },
    strip(row) {
      for (const [name, [key, isNested]] of paths) {
        if (isNested) delete (row[key] as Row)[name];
        if (!isNested || Object.keys(row[key] as Row).length === 0) delete row[key];
      }
    },
  };
}

/** `own` are the library's columns, in the order in which they were selected. */
export function cellsOf(own: readonly string[], { rows: [sample], facts }: Fetched): Cells {
  if (Array.isArray(sample)) return ofArrays(own, facts!);
  if (sample && own.length > 0 && !(own[0]! in sample)) return ofNested(own, sample);
  return {
    getter: (name) => (row) => row[name],
    strip(row) {
      // Last first, which leaves the row the same kind of object for the engine.
      for (let i = own.length - 1; i >= 0; i--) delete row[own[i]!];
    },
  };
}
