import type { ColumnFacts, SortValue } from '../dialects/dialect.js';
import { printSort } from '../fill/fill-order.js';
import type { SortTerm } from '../fill/fill-order.js';
import type { Filler } from '../fill/filler.js';
import type { Builder } from '../internals.js';
import { copy, DERIVED, has, narrow } from '../reshape.js';
import { Identifier } from '../sql.js';
import type { Sql } from '../sql.js';
import { execute, quoteOwn } from './execute.js';
import type { Row } from './execute.js';
import { deriveAny, mergeRenamed } from './measure.js';
import { fromFirstValue, merged, rangesAfter } from './seek.js';
import type { IndexRange } from './seek.js';

/** A row, and where it stands in the order. */
export interface Located {
  readonly row: Row;
  locate(): SortValue[];
}

/** A cursor's place, ready for SQL. A NULL in `values` is `null`. */
export interface Bookmark {
  readonly values: readonly (Sql | null)[];
  readonly fewTies: boolean;
}

const OWN = 'grinder_';

function selectOwn(builder: Builder, expression: Sql, name: string, filler: Filler): string {
  const quoted = quoteOwn(builder, OWN + name);
  builder.select(filler.fragment([expression, filler.dialect.aliasKeyword, quoted]).asRaw());
  return quoted;
}

function selectAll(builder: Builder, source: string | undefined): Builder {
  return has(builder, 'columns') ? builder : builder.select(source ? `${source}.*` : '*');
}

/** Reads the rows of a query that has a `key`, along with their sort values. */
export class Keyset {
  /** What is read as each sort value: its expression, unless the dialect has refined that. */
  private readonly selected: Sql[];

  static async open(ground: Builder, terms: readonly SortTerm[], filler: Filler): Promise<Keyset> {
    const { isRowByRow, isDistinctOn, isUnion, soleSource } = filler.template.layout!;
    const query = copy(ground, isDistinctOn ? ['limit', 'offset'] : ['limit', 'offset', 'order']);
    if (!isUnion) selectAll(query, soleSource);
    if (isRowByRow && !isUnion) return new Keyset(query, terms, true, filler);

    // A condition within would change what aggregates and windows see, so it goes round the query.
    const outer = terms.map((term, i) => {
      if (isUnion) return term;
      const { output, expression } = term;
      return {
        ...term,
        expression:
          output === undefined ? selectOwn(query, expression, `sort_${i}`, filler) : new Identifier(output),
      };
    });
    const [derived] = await deriveAny(query, filler);
    return new Keyset(selectAll(derived, DERIVED), outer, false, filler);
  }

  private constructor(
    private readonly query: Builder,
    private readonly terms: readonly SortTerm[],
    private readonly isDirect: boolean,
    private readonly filler: Filler,
  ) {
    this.selected = terms.map(({ expression }) => expression);
  }

  from(offset: number, limit: number): Promise<Located[]> {
    return this.fetch(copy(this.query).offset(offset), 0, limit);
  }

  async after(bookmark: Bookmark, limit: number): Promise<Located[]> {
    const rows: Located[] = [];
    for (const { condition, pinned } of this.ranges(bookmark)) {
      if (rows.length === limit) break;
      const query = narrow(this.query, 'where', this.filler.fragment(condition));
      for (const row of await this.fetch(query, pinned, limit - rows.length)) rows.push(row);
    }
    return rows;
  }

  private ranges({ values, fewTies }: Bookmark): IndexRange[] {
    const ranges = rangesAfter(this.terms, values, this.filler);
    // A query that is not read straight from an index costs the same however few of its rows are wanted.
    if (!this.isDirect || this.filler.dialect.seeksThroughOr) return merged(ranges);
    return fewTies && values[0] && values.length > 1
      ? fromFirstValue(ranges, this.terms[0]!, values[0])
      : ranges;
  }

  private async fetch(narrowed: Builder, pinned: number, limit: number): Promise<Located[]> {
    const { filler, selected } = this;
    const { sortValues, hasNullsOrder } = filler.dialect;
    const query = copy(narrowed).limit(limit);
    // MariaDB sorts in a file if ORDER BY names a column that is pinned to NULL.
    for (const term of this.terms.slice(hasNullsOrder ? 0 : pinned))
      query.orderByRaw(filler.fragment(printSort(term, filler)).asRaw());
    const names = selected.map((expression, i) =>
      sortValues.select(expression).map((cell, j) => {
        selectOwn(query, cell, `${i}_${j}`, filler);
        return `${OWN}${i}_${j}`;
      }),
    );

    const { rows, facts } = await execute(query, filler.dialect);
    const factsOf = (i: number) => facts?.find(({ name }) => name === names[i]![0]);
    if (this.refine(factsOf)) return this.fetch(narrowed, pinned, limit);
    const ownKeys = Object.keys(rows[0] ?? {}).filter((key) => /^grinder_(?:sort|\d+)_\d+$/.test(key));
    return rows.map((whole) => {
      const row = { ...whole };
      for (let i = ownKeys.length - 1; i >= 0; i--) delete row[ownKeys[i]!];
      if (!this.isDirect && filler.template.layout!.mayRepeatNames) mergeRenamed(row);
      const locate = () =>
        names.map((cells, i) =>
          sortValues.read(
            cells.map((name) => whole[name]),
            factsOf(i),
          ),
        );
      return { row, locate };
    });
  }

  /** Gives true if some sort value has to be read in another way. */
  private refine(factsOf: (term: number) => ColumnFacts | undefined): boolean {
    let hasChanged = false;
    this.terms.forEach(({ expression }, i) => {
      const facts = this.selected[i] === expression ? factsOf(i) : undefined;
      const refined = facts && this.filler.dialect.sortValues.refine?.(expression, facts);
      if (!refined) return;
      this.selected[i] = refined;
      hasChanged = true;
    });
    return hasChanged;
  }
}
