// A search engine's template, as the server and the command see it.
import uniq from 'lodash/uniq.js';
import { RELEVANCE } from '../../../contract/search/declare.js';
import { facetPlacesOf } from '../../../reports/facets.js';
import { RequestKeys } from '../../../reports/request-keys.js';
import { usedParametersOf } from '../../../reports/used-parameters.js';
import type { ParsedRequest } from '../../../request/parsed-request.js';
import type { RequestParser } from '../../../request/parser.js';
import {
  hasNamedColumns,
  type Pool,
  type Servable,
  type ShownQuery,
  type Summaries,
} from '../../../servable.js';
import { facetFieldOf } from './facets.js';
import { refuseObstacles } from './obstacles.js';
import { SearchReport } from './report.js';
import { sourceColumnsOf } from './source-columns.js';
import type { Source } from './source.js';
import { totalsAggregation } from './totals.js';

/** The server runs half this many exports at once. The client manages the real connections. */
const POOL_SIZE = 10;

export class SearchServable extends RequestKeys implements Servable {
  readonly changesRows = false;
  readonly pool: Pool;

  constructor(
    readonly template: Servable['template'],
    parser: RequestParser,
    private readonly source: Source,
  ) {
    super(parser);
    this.pool = { id: source, size: POOL_SIZE, close: async () => undefined };
  }

  sortOf(params: unknown) {
    const [sort] = this.parse(params).sorts;
    const usual = sort?.by.name === RELEVANCE && sort.by.hasDirection ? 'desc' : 'asc';
    return sort && { name: sort.by.name, isDescending: (sort.direction ?? usual) === 'desc' };
  }

  isOptionalColumn(): boolean {
    return false;
  }

  columnsOf(params: unknown, rows: readonly unknown[]): string[] {
    const [first] = rows;
    if (rows.length > 0 && !hasNamedColumns(first))
      return (Array.isArray(first) ? first : [first]).map((_, i) => `column ${i + 1}`);
    const { body, row } = this.source;
    const ofRows = uniq(rows.filter(hasNamedColumns).flatMap(Object.keys));
    return row ? ofRows : sourceColumnsOf(body.mapping.mappings, body.fill(this.parse(params)), ofRows);
  }

  async fetchColumns(params: unknown): Promise<string[]> {
    return this.columnsOf(params, []);
  }

  /** A time in `_source` is shown as it was stored. */
  async fetchTimeReader(): Promise<(row: unknown) => unknown> {
    return (row) => row;
  }

  stream(params: unknown): AsyncIterable<unknown> {
    return new SearchReport('stream', this.parser, this.source).stream(this.parse(params));
  }

  explain(params: unknown): ShownQuery {
    const request = this.parse(params);
    const text = JSON.stringify(this.source.body.fill(request), undefined, 2);
    return { language: 'JSON', text, bindings: [], ...usedParametersOf(request) };
  }

  checkAtStartUp({ totals, facets }: Summaries): void {
    const { parser, source } = this;
    refuseObstacles('page', source.obstacles);
    if (totals) {
      refuseObstacles('totals', source.obstacles);
      totalsAggregation(source.body, totals);
    }
    for (const name of facets ?? [])
      facetFieldOf(facetPlacesOf(new SearchReport('facets', parser, source), name), source.body.mapping);
  }

  private parse(params: unknown): ParsedRequest {
    return this.parser.parse(params, { purpose: 'page' });
  }
}
