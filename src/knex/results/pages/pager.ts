import { TemplateError } from '../../../errors.js';
import type { AnalysedTemplate } from '../../analyse/index.js';
import { NoteKey } from '../../cache/notes.js';
import type { EncodedValue, SortValue } from '../../dialects/dialect.js';
import { Executor } from '../../executor.js';
import { notePaging, type CursorSort, type PagingNote } from '../../paging/paging-note.js';
import { countRows } from '../count.js';
import { fetchWithoutKey } from './keyless.js';
import { Keyset, NO_ROWS, type RowPosition, type Run } from './keyset.js';

/** A row that an earlier page gave. `passed` counts the rows up to it, and itself. */
export interface Bookmark extends RowPosition {
  readonly passed: number;
}

const bookmarkAt = ({ sortValues, fewTies }: RowPosition, passed: number): Bookmark => ({
  sortValues,
  fewTies,
  passed,
});

export interface Slice {
  readonly results: unknown[];
  /** The number of its first row, from 0. */
  readonly start: number;
  /** Set if the template has a key, and rows come before or after. */
  readonly previous: Bookmark | undefined;
  readonly next: Bookmark | undefined;
  /** The number of all rows, if this slice shows where they end. */
  readonly total: number | undefined;
}

const PAGING = new NoteKey<PagingNote>();

export function refuseUnlessSelects({ layout }: AnalysedTemplate, method: string): void {
  if (!layout)
    throw new TemplateError(
      `${method}() needs a query builder that selects, or one SELECT in raw SQL, and that changes no rows`,
    );
}

/** Fetches parts of one request's rows. Row numbers count from the query's own OFFSET, and end at its own LIMIT. */
export class Pager {
  private readonly note: PagingNote;

  constructor(private readonly executor: Executor) {
    this.note = executor.shapeNotes.get(PAGING) ?? executor.shapeNotes.set(PAGING, notePaging(executor));
  }

  /** The query's own LIMIT and OFFSET. */
  get bounds(): Pick<PagingNote, 'limit' | 'offset'> {
    return this.note;
  }

  get sorts(): readonly CursorSort[] | undefined {
    return this.note.sorts;
  }

  async count(): Promise<number> {
    return this.withinBounds(await countRows(this.executor));
  }

  /**
   * A slice with the number of all rows. That is asked for at once, unless it has to wait for the connection
   * anyway, or the slice is likely to give it. `fetch` is told whether to count in its own query.
   */
  async counted(fetch: (counts: boolean) => Promise<Slice>, isFromCursor: boolean): Promise<[Slice, number]> {
    const { guess, canCountInPage } = this.note;
    const counts = canCountInPage && guess.isSmall && !isFromCursor;
    const waits = counts || (guess.wasLast && !isFromCursor) || this.executor.hasOneConnection;
    const [slice, early] = waits ? [await fetch(counts)] : await Promise.all([fetch(false), this.count()]);
    const total = early ?? slice.total ?? (await this.count());
    // The query's own LIMIT would hide how many rows a window has to count.
    guess.saw(total < this.note.limit ? total + this.note.offset : Infinity);
    return [slice, total];
  }

  /** Whether a cursor's values are ones that this database wrote. */
  accepts({ sortValues }: RowPosition): boolean {
    return sortValues.length === this.sorts?.length && !this.encode(sortValues).includes(undefined);
  }

  /** `size` rows from the row numbered `start`. */
  async from(start: number, size: number, counts = false): Promise<Slice> {
    const { executor, note } = this;
    const remaining = this.remainingFrom(start);
    if (remaining <= 0) return this.slice(NO_ROWS, start, false);
    const wanted = Math.min(size, remaining);
    let run: Run;
    if (note.keyset)
      run = await new Keyset(executor, note.keyset).from(
        note.offset + start,
        wanted,
        remaining > size,
        counts,
      );
    else {
      const rows = await fetchWithoutKey(executor, wanted, note.offset + start);
      run = { ...NO_ROWS, rows, hasMore: rows.length === size && remaining > size };
    }
    note.guess.wasLast = !run.hasMore;
    const isEnd = !run.hasMore && (run.rows.length > 0 || start === 0);
    const total = isEnd ? start + run.rows.length : run.total && this.withinBounds(run.total);
    return this.slice(run, start, run.hasMore, total);
  }

  async after(bookmark: Bookmark, size: number): Promise<Slice> {
    const start = bookmark.passed;
    const remaining = this.remainingFrom(start);
    if (remaining <= 0 || !this.canSeek(bookmark)) return this.from(start, size);
    const run = await this.seek(bookmark, false, Math.min(size, remaining), remaining > size);
    return this.slice(run, start, run.hasMore);
  }

  async before(bookmark: Bookmark, size: number): Promise<Slice> {
    const earlier = Math.max(0, bookmark.passed - 1);
    // Rows may have been added since, so the count holds only where the query's own OFFSET has to end the way back.
    const room = this.note.offset > 0 || !this.canSeek(bookmark) ? earlier : Infinity;
    if (room === 0) return this.slice(NO_ROWS, 0, false);
    if (!this.canSeek(bookmark)) return this.from(Math.max(0, earlier - size), Math.min(size, earlier));
    this.remainingFrom(0);
    const { rows, hasMore, first, last } = await this.seek(bookmark, true, Math.min(size, room), room > size);
    return this.slice(
      { rows: rows.reverse(), hasMore, first: last, last: first },
      hasMore ? Math.max(1, earlier - rows.length) : 0,
      true,
    );
  }

  private withinBounds(rows: number): number {
    return Math.min(this.note.limit, Math.max(0, rows - this.note.offset));
  }

  private remainingFrom(start: number): number {
    if (this.note.objection) throw new TemplateError(`page() ${this.note.objection}`);
    return this.note.limit - start;
  }

  private encode(sortValues: readonly SortValue[]) {
    return sortValues.map((value) => value && this.executor.template.dialect.sortValues.encode(...value));
  }

  /** A comparison sees all of a long text, and the sort may not have. The row's number is right regardless. */
  private canSeek({ sortValues }: RowPosition): boolean {
    const { longestSorted = Infinity } = this.executor.template.dialect.sortValues;
    return sortValues.every((value) => !value || value[1].length < longestSorted);
  }

  private seek(
    { sortValues, fewTies }: RowPosition,
    isBackwards: boolean,
    size: number,
    looksAhead: boolean,
  ): Promise<Run> {
    const bound = this.encode(sortValues) as (EncodedValue | null)[];
    return new Keyset(this.executor, this.note.keyset!).beside(bound, fewTies, isBackwards, size, looksAhead);
  }

  /** Does what awaiting the builder would have done to the rows. */
  private slice({ rows, first, last }: Run, start: number, hasNext: boolean, total?: number): Slice {
    const { client, template } = this.executor;
    const { method, queryContext } = template.state;
    return {
      results: client.postProcessResponse(
        method === 'pluck' ? rows.map((row) => Object.values(row)[0]) : rows,
        queryContext,
      ) as unknown[],
      start,
      previous: first && start > 0 ? bookmarkAt(first, start + 1) : undefined,
      next: last && hasNext ? bookmarkAt(last, start + rows.length) : undefined,
      total,
    };
  }
}
