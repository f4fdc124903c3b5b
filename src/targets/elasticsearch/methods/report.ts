import type { Site } from '../../../contract/site.js';
import type { Facet, FacetField, Report, Total } from '../../../reports/report.js';
import type { ParsedRequest } from '../../../request/parsed-request.js';
import type { RequestParser } from '../../../request/parser.js';
import { refuseComplexPatterns } from '../../automaton.js';
import type { Json } from '../json.js';
import { fetchFacets } from './facets.js';
import { refuseObstacles, type Method } from './obstacles.js';
import { SearchPager } from './pager.js';
import type { Source } from './source.js';
import { streamRows } from './stream.js';
import { fetchTotals } from './totals.js';

/** A filter of a scoring function, of an aggregation or of a sort finds no hits. */
export const decidesHits = ({ place }: Site) =>
  /^(query|post_filter|knn)(\.|$)/.test(place) && !/\.(functions|negative|inner_hits)(\.|$)/.test(place);

/** A template that can send, for one call of one of its methods. */
export class SearchReport implements Report {
  readonly filterClause = 'query';

  /** Throws a `TemplateError` if the body keeps `method` from being right. */
  constructor(
    method: Method,
    readonly parser: RequestParser,
    private readonly source: Source,
  ) {
    refuseObstacles(method, source.obstacles);
  }

  pagerOf(request: ParsedRequest): SearchPager {
    return new SearchPager(this.source, this.fill(request));
  }

  stream(request: ParsedRequest): AsyncGenerator<unknown, void, undefined> {
    return streamRows(this.source, this.fill(request));
  }

  decidesRows(site: Site): boolean {
    return decidesHits(site);
  }

  fetchFacets(request: ParsedRequest, fields: readonly FacetField[], size: number): Promise<Facet[][]> {
    refuseComplexPatterns(request, false);
    return fetchFacets(this.source, request, fields, size);
  }

  fetchTotals(request: ParsedRequest, wanted: Readonly<Record<string, Total>>): Promise<Json> {
    return fetchTotals(this.source, this.fill(request), wanted);
  }

  private fill(request: ParsedRequest): Json {
    refuseComplexPatterns(request, false);
    return this.source.body.fill(request);
  }
}
