import type { AnalysedTemplate } from '../../analyse/index.js';
import type { EncodedValue, SortValue } from '../../dialects/dialect.js';
import { Executor, type Fetched, type Row, type Variant } from '../../executor.js';
import type { SortTerm } from '../../fill/fill-order.js';
import { Filler } from '../../fill/filler.js';
import { withOffset } from '../../paging/source.js';
import { mayNeedRenaming, surveyStarred, uniqueNames } from '../../paging/survey.js';
import { Bound } from '../../sql.js';
import { selectAs } from '../count.js';
import { TOTAL } from './cells.js';
import {
  isDirect,
  KeysetQuery,
  mayBeStarred,
  readingsOf,
  type Readings,
  type SortReading,
  type Surveyed,
} from './keyset-query.js';
import { takeRun } from './sort-values.js';

/** Where a row stands in the order. */
export interface RowPosition {
  readonly sortValues: readonly SortValue[];
  /** Whether less than a page of rows before it share its first sort value. It bears on speed only. */
  readonly fewTies: boolean;
}

/** Rows in the order in which they were fetched, and the positions of the first and the last that are kept. */
export interface Run {
  readonly rows: Row[];
  readonly hasMore: boolean;
  readonly first: RowPosition | undefined;
  readonly last: RowPosition | undefined;
  /** The number of all rows, if the query counted them and gave any. */
  readonly total?: number | undefined;
}

/** What one shape's sorts are, and what has been found out about taking their values from rows. */
export interface KeysetNote {
  readonly hasResult: readonly boolean[];
  readonly isComputed: readonly boolean[];
  readonly needsStarred: boolean;
  readings: Readings;
  /** How many queries each kind of cursor takes. */
  readonly rangeCounts: Map<string, number>;
}

export const NO_ROWS: Run = { rows: [], hasMore: false, first: undefined, last: undefined };

/** The key under which a row is sure to hold a sort's value. */
function keyInRow({ result, column }: SortTerm, { layout, naming }: AnalysedTemplate): string | undefined {
  const isUnderStar =
    layout!.width === undefined &&
    layout!.isPlain &&
    layout!.aliases.length === 0 &&
    layout!.sources.length === 1;
  const name = layout!.mayRepeatNames
    ? undefined
    : (result?.name ?? (isUnderStar ? column.path?.at(-1) : undefined));
  return name && naming.stored(name);
}

export function noteKeyset(terms: readonly SortTerm[], template: AnalysedTemplate): KeysetNote {
  const hasResult = terms.map(({ result }) => result !== undefined);
  return {
    hasResult,
    isComputed: terms.map(({ column }) => column.computed),
    needsStarred: template.layout!.starred.length > 0 && terms.some(mayBeStarred),
    readings: readingsOf(
      terms.map((term) => ({
        way: 'exact',
        refinement: undefined,
        key: keyInRow(term, template),
        staysExact: false,
      })),
      hasResult,
      template,
    ),
    rangeCounts: new Map(),
  };
}

/** Fetches the rows of a query that has a `key`, along with their sort values. */
export class Keyset {
  private surveyed: Surveyed = { starred: undefined, names: undefined };

  constructor(
    private readonly executor: Executor,
    private readonly note: KeysetNote,
  ) {}

  /** `size` rows from an offset. With `looksAhead`, one more is fetched to show whether any follow. */
  from(offset: number, size: number, looksAhead: boolean, counts: boolean): Promise<Run> {
    const limit = size + Number(looksAhead);
    return this.fetch(size, limit, counts, (readings, name) => {
      const build = (filler: Filler, skipped: unknown) => {
        const query = new KeysetQuery(filler, this.surveyed, readings, false).page(undefined, limit, skipped);
        if (counts) selectAs(query, 'count(*) over ()', TOTAL, filler);
        return query;
      };
      return [
        withOffset(offset, this.executor.template.dialect, {
          name: `page ${limit} ${counts} ${name}`,
          build,
        }),
      ];
    });
  }

  /** The same from a row, forwards or backwards. `bound` are its sort values, as the dialect binds them. */
  beside(
    bound: readonly (EncodedValue | null)[],
    fewTies: boolean,
    isBackwards: boolean,
    size: number,
    looksAhead: boolean,
  ): Promise<Run> {
    const limit = size + Number(looksAhead);
    const extras = bound.map((one) => one?.value ?? null);
    const kind = `${isBackwards} ${fewTies} ${bound.map((one) => one?.mark).join()}`;
    const valuesOf = (values: readonly unknown[]) =>
      bound.map((one, i) => one && new Bound([values[i]], one.mark));
    return this.fetch(size, limit, false, (readings, name) => {
      const open = (filler: Filler) => new KeysetQuery(filler, this.surveyed, readings, isBackwards);
      const { rangeCounts } = this.note;
      if (rangeCounts.size > 100) rangeCounts.clear();
      if (!rangeCounts.has(kind))
        rangeCounts.set(kind, open(this.executor.filler()).rangesAfter(valuesOf(extras), fewTies).length);
      return Array.from({ length: rangeCounts.get(kind)! }, (_, range) => ({
        name: `range ${range} ${limit} ${kind} ${name}`,
        extras,
        keepsForm: true,
        build(filler, values) {
          const query = open(filler);
          return query.page(query.rangesAfter(valuesOf(values), fewTies)[range], limit);
        },
      }));
    });
  }

  private async survey(): Promise<boolean> {
    const { executor, note } = this;
    const starred = note.needsStarred ? await surveyStarred(executor) : undefined;
    this.surveyed = {
      starred,
      names:
        !isDirect(executor.template) && mayNeedRenaming(executor) ? await uniqueNames(executor) : undefined,
    };
    return !note.needsStarred || starred !== undefined;
  }

  private async fetch(
    size: number,
    limit: number,
    counts: boolean,
    variantsOf: (readings: readonly SortReading[], name: string) => Variant[],
  ): Promise<Run> {
    const { executor, note } = this;
    const { template } = executor;
    if ((note.needsStarred || !isDirect(template)) && !(await this.survey())) return NO_ROWS;
    const { readings } = note;
    let fetched: Fetched = { rows: [], facts: undefined };
    for (const variant of variantsOf(readings.each, readings.name)) {
      if (fetched.rows.length >= limit) break;
      const { rows, facts } = await executor.fetch(variant);
      fetched = { rows: fetched.rows.length > 0 ? fetched.rows.concat(rows) : rows, facts };
    }
    return (
      takeRun(fetched, size, counts, readings, note, template) ?? this.fetch(size, limit, counts, variantsOf)
    );
  }
}
