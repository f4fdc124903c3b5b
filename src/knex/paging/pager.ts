import { TemplateError } from '../../errors.js';
import type { AnalysedTemplate } from '../analyse/index.js';
import { NoteKey } from '../cache/notes.js';
import type { EncodedValue, SortValue } from '../dialects/dialect.js';
import type { Executor } from '../executor.js';
import { fillOrdering, isTerm } from '../fill/fill-order.js';
import type { SortTerm } from '../fill/fill-order.js';
import type { Ordering } from '../nodes.js';
import { countRows } from './count.js';
import { fetchWithoutKey } from './keyless.js';
import { isDirect } from './keyset-query.js';
import { Keyset, NO_ROWS, noteKeyset } from './keyset.js';
import type { KeysetNote, RowPosition, Run } from './keyset.js';
import { sourceOf } from './source.js';

/** A sort, as a cursor knows it. */
export type CursorSort = Pick<SortTerm, 'label' | 'descending' | 'nulls'>;

/** A row that an earlier page gave. `passed` counts the rows up to it, and itself. */
export interface Bookmark extends RowPosition {
  readonly passed: number;
}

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

/** What holds for every page of one shape. */
interface PagingNote {
  readonly limit: number;
  readonly offset: number;
  /** The whole order, if the template has a key. */
  readonly sorts: readonly CursorSort[] | undefined;
  readonly keyset: KeysetNote | undefined;
  readonly objection: string | undefined;
  /** Whether the last page showed where the rows end, as the next then may. */
  wasLast: boolean;
}

const PAGING = new NoteKey<PagingNote>();

function objectionTo(
  terms: readonly SortTerm[],
  ordering: Ordering | undefined,
  template: AnalysedTemplate,
): string | undefined {
  const { layout, state } = template;
  const unselected = terms.find(({ column }) => !column.isSelected);
  if (layout!.distinct === 'rows' && !layout!.isUnion && (unselected || ordering?.hasUnselected)) {
    return `cannot sort a DISTINCT query by ${unselected?.label || 'something'} that it does not select. Select it, or use GROUP BY`;
  }
  const nestsTables = state.options?.some((options) => (options as { nestTables?: unknown }).nestTables);
  return nestsTables && ordering?.key.length && !isDirect(template)
    ? 'cannot keep nestTables in a query with a key that groups, unites or is DISTINCT'
    : undefined;
}

const orderingOf = ({ root, rawSelect }: AnalysedTemplate) =>
  root.kind === 'query' ? root.ordering : rawSelect?.ordering;

export const hasKey = (template: AnalysedTemplate) => Boolean(orderingOf(template)?.key.length);

function notePaging(executor: Executor): PagingNote {
  const { template } = executor;
  const filler = executor.filler();
  const bounds = sourceOf(filler).bounds();
  const ordering = orderingOf(template);
  const terms = ordering ? fillOrdering(ordering, filler.aside()).filter(isTerm) : [];
  const isKeyed = hasKey(template);
  return {
    ...bounds,
    sorts: isKeyed ? terms.map(({ label, descending, nulls }) => ({ label, descending, nulls })) : undefined,
    keyset: isKeyed ? noteKeyset(terms, template) : undefined,
    objection: objectionTo(terms, ordering, template),
    wasLast: false,
  };
}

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

  /** Whether asking for the total can wait: it has to anyway, or the page is likely to give it. */
  get totalCanWait(): boolean {
    return this.note.wasLast || this.executor.hasOneConnection;
  }

  async count(): Promise<number> {
    const { limit, offset } = this.note;
    return Math.min(limit, Math.max(0, (await countRows(this.executor)) - offset));
  }

  /** Whether a cursor's values are ones that this database wrote. */
  accepts({ sortValues }: RowPosition): boolean {
    return sortValues.length === this.sorts?.length && !this.encode(sortValues).includes(undefined);
  }

  /** `size` rows from the row numbered `start`. */
  async from(start: number, size: number): Promise<Slice> {
    const { executor, note } = this;
    const remaining = this.remainingFrom(start);
    if (remaining <= 0) return this.slice(NO_ROWS, start, false);
    const wanted = Math.min(size, remaining);
    let run: Run;
    if (note.keyset)
      run = await new Keyset(executor, note.keyset).from(note.offset + start, wanted, remaining > size);
    else {
      const rows = await fetchWithoutKey(executor, wanted, note.offset + start);
      run = { ...NO_ROWS, rows, hasMore: rows.length === size && remaining > size };
    }
    note.wasLast = !run.hasMore;
    const total = !run.hasMore && (run.rows.length > 0 || start === 0) ? start + run.rows.length : undefined;
    return { ...this.slice(run, start, run.hasMore), total };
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
  private slice({ rows, first, last }: Run, start: number, hasNext: boolean): Slice {
    const { client, template } = this.executor;
    const { method, queryContext } = template.state;
    return {
      results: client.postProcessResponse(
        method === 'pluck' ? rows.map((row) => Object.values(row)[0]) : rows,
        queryContext,
      ) as unknown[],
      start,
      previous: first && start > 0 ? { ...first, passed: start + 1 } : undefined,
      next: last && hasNext ? { ...last, passed: start + rows.length } : undefined,
      total: undefined,
    };
  }
}
