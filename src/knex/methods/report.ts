import type { Knex } from 'knex';
import pickBy from 'lodash/pickBy.js';
import { decidesRows } from '../../contract/clause-name.js';
import type { Site } from '../../contract/site.js';
import { TemplateError } from '../../errors.js';
import type { Facet, FacetField, Pager, Report, Total } from '../../reports/report.js';
import type { ParsedRequest } from '../../request/parsed-request.js';
import { RequestParser } from '../../request/parser.js';
import { isSelectTemplate, type SelectTemplate } from '../model/template.js';
import { fetchOverall, forOverall } from '../results/overall.js';
import { pagerOf } from '../results/pages/pager.js';
import { ResultSet } from '../results/result-set.js';
import { fetchTotals } from '../results/totals.js';
import { Engine } from '../run/engine.js';
import { Executor, type Row } from '../run/executor.js';
import { countFacets } from './facets.js';

/** A template that selects, for one call of one of its methods. */
export class KnexReport implements Report {
  readonly template: SelectTemplate;
  readonly filterClause = 'WHERE';

  /** Throws a `TemplateError` that names `method` if the query does not select. */
  constructor(
    method: string,
    readonly parser: RequestParser,
    private readonly engine: Engine,
    private readonly transaction: Knex.Transaction | undefined,
  ) {
    if (!isSelectTemplate(engine.template))
      throw new TemplateError(
        `${method}() needs a query builder that selects, or one SELECT in raw SQL, and that changes no rows`,
      );
    this.template = engine.template;
  }

  rowsOf(request: ParsedRequest): ResultSet {
    return new ResultSet(this.template, new Executor(this.engine, request, this.transaction));
  }

  pagerOf(request: ParsedRequest): Pager {
    return pagerOf(this.rowsOf(request));
  }

  decidesRows({ clause }: Site): boolean {
    return decidesRows(clause);
  }

  fetchFacets(request: ParsedRequest, fields: readonly FacetField[], size: number): Promise<Facet[][]> {
    return countFacets(this, request, fields, size);
  }

  async fetchTotals(request: ParsedRequest, wanted: Readonly<Record<string, Total>>): Promise<Row> {
    const rows = this.rowsOf(request);
    const ungrouped = Object.keys(wanted).filter((name) => wanted[name] === 'overall');
    const overall =
      ungrouped.length > 0 ? await fetchOverall(this.rowsOf(forOverall(request, rows)), ungrouped) : {};
    const others = pickBy(wanted, (total) => total !== 'overall');
    return { ...overall, ...(await fetchTotals(rows, others)) };
  }
}
