// The routes. Both handlers only translate their framework's request and response.
import { paramError, ParamError } from '../errors.js';
import type { Query } from '../knex/internals/builder.js';
import type { Servable } from '../servable.js';
import type { Template } from '../template-type.js';
import { BodyTooLarge, paramsOfBody } from './body.js';
import { checkOptions } from './check-options.js';
import { askedComparison, withoutCompareKey } from './comparison.js';
import { ClientGone, startDownload } from './exports/download.js';
import { batchesOf } from './exports/rows.js';
import { openApiDocument } from './open-api.js';
import type { HandlerOptions, Reports } from './options.js';
import type { Website } from './pages/layout.js';
import { listPage } from './pages/list-page.js';
import { reportPage } from './pages/report-page.js';
import { STYLE } from './pages/style.js';
import {
  attachmentOf,
  issuesReply,
  jsonReply,
  NOT_FOUND,
  replyOf,
  SERVER_ERROR,
  type Reply,
} from './reply.js';
import { checkReports, sourceOf, type NamedReport } from './reports.js';
import { rowReaderOf } from './values.js';

export interface Incoming<Req> {
  /** The framework's own request. */
  readonly request: Req;
  readonly method: string;
  /** The whole path, as it was sent. */
  readonly path: string;
  /** The start of the path under which a framework has mounted the handler. */
  readonly mount: string;
  /** With its `?`, or empty. */
  readonly query: string;
  /** Returns the body's text, or what a framework has parsed already. */
  readBody(): Promise<unknown>;
  /** It is aborted when the client goes away. */
  signal(): AbortSignal;
}

type Route = { readonly methods: readonly string[]; answer(): Promise<Reply> };

const READ = ['GET', 'HEAD'];

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}

export class Router<Req> {
  private readonly reports: ReadonlyMap<string, NamedReport>;
  private readonly basePath: string | undefined;

  constructor(
    reports: Reports,
    private readonly options: HandlerOptions<Req>,
  ) {
    checkOptions(options);
    this.reports = checkReports(reports);
    this.basePath = options.basePath?.replace(/\/+$/, '');
  }

  /** Returns `undefined` for a path that is not one of the routes. It never rejects. */
  async answer(incoming: Incoming<Req>): Promise<Reply | undefined> {
    const route = this.routeOf(incoming);
    if (!route) return undefined;
    if (!route.methods.includes(incoming.method))
      return replyOf(405, 'text/plain', 'Method not allowed', { allow: route.methods.join(', ') });
    try {
      return await route.answer();
    } catch (error) {
      if (error instanceof ParamError)
        return issuesReply(error instanceof BodyTooLarge ? 413 : error.status, error.issues);
      if (!(error instanceof ClientGone)) this.reportError(error, incoming.request);
      return SERVER_ERROR;
    }
  }

  /** An error in `onError` itself must not end the process. */
  reportError(error: unknown, request: Req): void {
    const { onError = (own: unknown) => console.error(own) } = this.options;
    void (async () => onError(error, request))().catch((own) => console.error(own));
  }

  private routeOf(incoming: Incoming<Req>): Route | undefined {
    const { path, mount } = incoming;
    const { basePath = '' } = this;
    const base = [mount + basePath, basePath].find((one) => path === one || path.startsWith(`${one}/`));
    const file =
      base === undefined || path.includes('/', base.length + 1)
        ? undefined
        : decode(path.slice(base.length + 1));
    if (base === undefined || file === undefined) return undefined;
    // A link that starts with two slashes would lead to another host.
    const website: Website = { title: this.options.title ?? 'Reports', base: base.replace(/^[/\\]+/, '/') };
    const read = (answer: Route['answer']) => ({ methods: READ, answer });
    if (file === 'style.css')
      return read(async () => replyOf(200, 'text/css', STYLE, { 'cache-control': 'max-age=600' }));
    if (file === '')
      return read(async () =>
        listPage(
          website,
          (await this.visibleTo(incoming)).map(([report]) => report),
        ),
      );
    if (file === 'openapi.json')
      return read(async () =>
        jsonReply(200, openApiDocument(website.title, website.base, await this.visibleTo(incoming))),
      );
    const [, name = '', format] = /^(.*?)(?:\.(json|csv))?$/s.exec(file) ?? [];
    const report = this.reports.get(name);
    if (!report) return undefined;
    const answer = async () => {
      const source = await this.sourceFor(report, incoming);
      if (!source) return NOT_FOUND;
      if (format === 'json') return this.json(report, source, incoming);
      if (format === 'csv') return this.csv(report, source, incoming);
      return reportPage(
        { website, report, source, showSql: this.options.showSql ?? false },
        new URLSearchParams(incoming.query),
      );
    };
    return { methods: format === 'json' ? [...READ, 'POST'] : READ, answer };
  }

  /** Returns `undefined` if the report is hidden from this user. */
  private async sourceFor(report: NamedReport, { request }: Incoming<Req>): Promise<Servable | undefined> {
    const { template, name } = report;
    const { forRequest } = this.options;
    const own = forRequest ? await forRequest(template as Template<Query>, request, name) : template;
    return own === undefined || own === null ? undefined : sourceOf(own, report);
  }

  private async visibleTo(incoming: Incoming<Req>): Promise<(readonly [NamedReport, Servable])[]> {
    const all = [...this.reports.values()];
    const sources = await Promise.all(all.map((report) => this.sourceFor(report, incoming)));
    return all.flatMap((report, i) => (sources[i] ? [[report, sources[i]] as const] : []));
  }

  private async json({ count }: NamedReport, source: Servable, incoming: Incoming<Req>): Promise<Reply> {
    const isPost = incoming.method === 'POST';
    if (isPost && incoming.query.length > 1)
      throw paramError(
        'the query string',
        'not_allowed',
        'cannot be used in a POST. Put all parameters into the body',
      );
    const params = isPost ? paramsOfBody(await incoming.readBody()) : incoming.query;
    const { results, meta } = await source.template.page(params, { count });
    return jsonReply(200, { results: results.map(await rowReaderOf(source)), meta });
  }

  private async csv(report: NamedReport, source: Servable, incoming: Incoming<Req>): Promise<Reply> {
    const params = new URLSearchParams(incoming.query);
    // These throw for a bad request, before it waits for its turn. A comparison is read later, as it may add a missing range.
    if (!askedComparison(params, report)) source.sortOf(withoutCompareKey(params, report));
    const headers = { 'content-disposition': attachmentOf(`${report.name}.csv`) };
    if (incoming.method === 'HEAD') return replyOf(200, 'text/csv', undefined, headers);
    // The CSV library needs Node's Buffer as soon as it loads, and the pages do not.
    const { toCsv } = await import('./exports/csv.js');
    const pieces = toCsv(batchesOf(report, source, params), source.timeZone);
    const onError = (error: unknown) => this.reportError(error, incoming.request);
    return replyOf(
      200,
      'text/csv',
      await startDownload(pieces, source.pool, incoming.signal(), onError),
      headers,
    );
  }
}
