import type { Knex } from 'knex';
import { TemplateError } from '../errors.js';
import { isSelectTemplate, type SelectTemplate } from '../knex/model/template.js';
import { ResultSet } from '../knex/results/result-set.js';
import { Engine } from '../knex/run/engine.js';
import { Executor } from '../knex/run/executor.js';
import type { ParsedRequest } from '../request/parsed-request.js';
import { RequestParser } from '../request/parser.js';

/** A template that selects, for one call of one of its methods. */
export class Report {
  readonly template: SelectTemplate;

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

  /** Parses a request for a method that is about all its rows, and so skips the paging keys. */
  parseUnpaged(params: unknown): ParsedRequest {
    return this.parser.parse(params, { purpose: 'summary' });
  }

  rowsOf(request: ParsedRequest): ResultSet {
    return new ResultSet(this.template, new Executor(this.engine, request, this.transaction));
  }
}
