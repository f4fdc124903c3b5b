// The hits of one filled body, by their number or beside a cursor.
import isEqual from 'lodash/isEqual.js';
import { limitError } from '../../../contract/limits.js';
import { TemplateError } from '../../../errors.js';
import type { Count, RowFetcher, RowPosition, SomeRows } from '../../../reports/slices.js';
import { nameOf } from '../../target-template.js';
import type { AnalysedBody } from '../analysed-body.js';
import { itemsOf, type Json } from '../json.js';
import { mustCountAllHits } from '../ordering.js';
import { isVolatile, printSort, sortsOf } from '../print/sorts.js';
import { requirePart, type Answer, type Hit } from './answer.js';
import { cursorSortsOf, reversed, sortValuesOf, toSearchAfter, type CursorSort } from './cursor-sorts.js';
import type { Source } from './source.js';

/** The engine reads `track_total_hits` as a 32-bit number. */
const MOST_COUNTED = 2 ** 31 - 1;

function isDeclaredInteger({ declarations }: AnalysedBody, name: string): boolean {
  return declarations.sites.some(
    ({ role, fields }) =>
      role === 'sort' && fields.some((field) => field.type === 'integer' && nameOf(field) === name),
  );
}

export function toRows({ row }: Source, hits: readonly Hit[]): unknown[] {
  if (row) return hits.map((hit) => row(hit));
  if (hits.some(({ _source }) => _source === undefined))
    throw new TemplateError(
      'A hit has no _source. Give the template the option row, which makes a row of a hit',
    );
  return hits.map(({ _source }) => _source);
}

/** For one call of `page()`, or one stream. */
export class HitFetcher implements RowFetcher<Hit> {
  readonly sorts: readonly CursorSort[];

  constructor(
    private readonly source: Source,
    private readonly filled: Json,
    /** Set if the total is wanted. */
    private readonly count?: Count,
  ) {
    const { body } = source;
    this.sorts = sortsOf(filled).flatMap((sort) =>
      cursorSortsOf(sort, body.mapping.find(sort[0]), isDeclaredInteger(body, sort[0])),
    );
  }

  canSeek({ sortValues }: RowPosition): boolean {
    return sortValues.length > 0 && !this.sorts.some(({ sort }) => isVolatile(sort));
  }

  async fromOffset(offset: number, size: number): Promise<SomeRows<Hit>> {
    const { limits, keys } = this.source.body.settings;
    if (offset >= limits.lastRow) throw limitError(limits, 'lastRow', keys.after);
    const end = Math.min(offset + size, limits.lastRow);
    // One more hit shows whether more follow. At the end of the result window, the count has to show that.
    if (end < limits.lastRow) return this.someOf(await this.search({ from: offset, size: size + 1 }), size);
    const answer = await this.search({ from: offset, size: end - offset }, end + 1);
    const hasMore = requirePart(answer.total, 'total') > end;
    if (hasMore && end < offset + size) throw limitError(limits, 'lastRow', keys.after);
    return { ...this.someOf(answer, size), hasMore };
  }

  async fromPosition(
    { sortValues }: RowPosition,
    size: number,
    isBackwards: boolean,
  ): Promise<SomeRows<Hit>> {
    const { lastRow } = this.source.body.settings.limits;
    const after = { search_after: sortValues.map(toSearchAfter) };
    const answer = await this.search({ ...after, size: Math.min(size + 1, lastRow) }, 0, isBackwards);
    const some = this.someOf(answer, size);
    // A page as large as the result window leaves no room for one more hit.
    const isFull = size >= lastRow && some.rows.length === size;
    return isFull ? { ...some, hasMore: await this.hasAnyAfter(some.last!, isBackwards) } : some;
  }

  /** By row numbers, a stream could repeat or lose rows, and would end at the result window. */
  checkCanStream({ sortValues }: RowPosition): void {
    if (sortValues.length > 0) return;
    const advice = this.source.body.mapping.mappings
      ? 'JSON has rounded it, and the engine has no exact form of an unsigned_long or of a nested number'
      : 'It is missing, or too large for JSON. Give the template the option mapping';
    throw new TemplateError(`stream() cannot go on from the sort value of a hit. ${advice}`);
  }

  toResults(hits: Hit[]): unknown[] {
    return toRows(this.source, hits);
  }

  private async hasAnyAfter({ sortValues }: RowPosition, isBackwards: boolean): Promise<boolean> {
    if (sortValues.length === 0) return true;
    const { hits } = await this.search(
      { search_after: sortValues.map(toSearchAfter), size: 1 },
      0,
      isBackwards,
    );
    return hits.length > 0;
  }

  /** It counts at least `leastCounted` hits. */
  private search(window: Json, leastCounted = 0, isBackwards = false): Promise<Answer> {
    const { filled, count } = this;
    const sorts = this.sorts.map(({ sort }) => (isBackwards ? reversed(sort) : sort));
    const docValues = this.sorts.flatMap(({ docValue }) => docValue ?? []);
    const counted = Math.max(leastCounted, count ? (count.max ?? Infinity) + 1 : 0);
    return this.source.search({
      ...filled,
      ...(sorts.length > 0 && { sort: sorts.map(printSort) }),
      ...(docValues.length > 0 && { docvalue_fields: [...itemsOf(filled.docvalue_fields), ...docValues] }),
      ...window,
      track_total_hits: counted >= MOST_COUNTED || mustCountAllHits(sorts) || counted || false,
    });
  }

  private someOf({ hits, total, aggregations }: Answer, size: number): SomeRows<Hit> {
    const rows = hits.slice(0, size);
    const some = {
      rows,
      hasMore: hits.length > size,
      total: this.count && requirePart(total, 'total'),
      extras: aggregations && { aggregations },
    };
    if (this.source.body.key.length === 0 || rows.length === 0) return some;
    this.refuseTies(hits);
    const positionOf = (hit: Hit) => ({
      sortValues: sortValuesOf(hit, this.sorts) ?? [],
      firstSortIsSelective: false,
    });
    return { ...some, first: positionOf(rows[0]!), last: positionOf(rows.at(-1)!) };
  }

  /** A cursor on the first of two such hits would skip the second. */
  private refuseTies(hits: readonly Hit[]): void {
    const areTied = (a: Hit, b: Hit) => {
      const values = a.sort?.every((raw, i) => raw === b.sort?.[i]) && sortValuesOf(a, this.sorts);
      return !!values && isEqual(values, sortValuesOf(b, this.sorts));
    };
    if (hits.some((hit, i) => i > 0 && areTied(hits[i - 1]!, hit)))
      throw new TemplateError(
        `The key ${this.source.body.key.join(', ')} is not unique: two documents have the same, or both lack it`,
      );
  }
}
