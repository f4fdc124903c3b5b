import type { NamedSort, Pager } from '../../../reports/report.js';
import {
  sliceAt,
  type Count,
  type PageStart,
  type RowPosition,
  type Slice,
} from '../../../reports/slices.js';
import type { Json } from '../json.js';
import { isDescending, sortsOf } from '../print/sorts.js';
import { requirePart } from './answer.js';
import { HitFetcher } from './hits.js';
import { withoutHits, type Source } from './source.js';

/** The pages of one filled body. */
export class SearchPager implements Pager {
  readonly hasKey: boolean;
  readonly sorts: readonly NamedSort[];
  readonly usualSize: number | undefined;

  constructor(
    private readonly source: Source,
    private readonly filled: Json,
  ) {
    this.hasKey = source.body.key.length > 0;
    this.sorts = sortsOf(filled).map((sort) => ({
      label: sort[0],
      descending: isDescending(sort),
      nulls: sort[1].missing?.toString(),
    }));
    // A body that is written for its aggregations has the size 0.
    this.usualSize = source.body.usualSize(filled) || undefined;
  }

  acceptsCursor({ sortValues }: RowPosition): boolean {
    const { sorts } = new HitFetcher(this.source, this.filled);
    return (
      sortValues.length === 0 ||
      (sortValues.length === sorts.length && sortValues.every((value, i) => sorts[i]!.accepts(value)))
    );
  }

  async count(): Promise<number> {
    const { total } = await this.source.search({ ...withoutHits(this.filled), track_total_hits: true });
    return requirePart(total, 'total');
  }

  fetchSlice(start: PageStart, size: number, count?: Count): Promise<Slice> {
    return sliceAt(new HitFetcher(this.source, this.filled, count), start, size);
  }

  async fetchCountedSlice(start: PageStart, size: number, count: Count): Promise<[Slice, number]> {
    const slice = await this.fetchSlice(start, size, count);
    return [slice, slice.total ?? (await this.count())];
  }
}
