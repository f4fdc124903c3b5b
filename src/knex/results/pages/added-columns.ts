import { isHash } from '../../../request/input/hash.js';
import type { ColumnMetadata } from '../../dialects/parts/paging.js';
import type { Fetched, Row } from '../../run/executor.js';

// The library's own columns in the application's rows, which the query's options may have made arrays, or nested by table.

export interface AddedColumns {
  /** Returns a function that reads one of them from a row. */
  getter(name: string): (row: Row) => unknown;
  /** Takes them all out of a row. */
  strip(row: Row): void;
}

function inArrays(added: readonly string[], metadata: readonly ColumnMetadata[]): AddedColumns {
  const width = metadata.filter(({ name }) => !added.includes(name)).length;
  return {
    getter(name) {
      const index = metadata.findLastIndex((column) => column.name === name);
      return (row) => row[index];
    },
    strip: (row) => void (row.length = width),
  };
}

/** `nestTables: true` returns `{ table: { name } }`, and `nestTables: '_'` returns `{ table_name }`. */
function inNested(added: readonly string[], sample: Row): AddedColumns {
  const pathOf = (name: string): [key: string, isNested: boolean] => {
    const table = Object.keys(sample).find(
      (key) => Object(sample[key]) === sample[key] && name in (sample[key] as Row),
    );
    return table === undefined
      ? [Object.keys(sample).find((key) => key.endsWith(name)) ?? name, false]
      : [table, true];
  };
  return {
    getter(name) {
      const [key, isNested] = pathOf(name);
      return (row) => (isNested ? (row[key] as Row)[name] : row[key]);
    },
    strip(row) {
      for (const name of added) {
        for (const key of Object.keys(row)) {
          const table = row[key];
          const holdsIt = isHash(table) && name in table;
          if (holdsIt) delete (table as Row)[name];
          if (holdsIt ? Object.keys(table).length === 0 : key.endsWith(name)) delete row[key];
        }
      }
    },
  };
}

/** `added` are their names, in the order in which they were selected. */
export function addedColumns(
  added: readonly string[],
  { rows: [sample], metadata = [] }: Fetched,
): AddedColumns {
  if (Array.isArray(sample)) return inArrays(added, metadata);
  if (sample && added.some((name) => !(name in sample))) return inNested(added, sample);
  // Delete in reverse order, so that V8 keeps the row's hidden class.
  const reversed = added.toReversed();
  return {
    getter: (name) => (row) => row[name],
    strip(row) {
      for (const name of reversed) delete row[name];
    },
  };
}
