// A page in the form of the GraphQL Cursor Connections Specification, which Relay and Apollo use.
import { TemplateError } from '../../errors.js';
import type { RunOptions } from '../../method-options.js';
import { openCursor, writeCursor } from '../../reports/cursor.js';
import { countOf } from '../../reports/page.js';
import { parseConnection, type ConnectionRequest } from '../../request/connection-paging.js';
import { countRows } from '../results/count.js';
import { fetchEdges } from '../results/pages/edges.js';
import { pagerOf, toResults } from '../results/pages/pager.js';
import { ResultSet } from '../results/result-set.js';
import { KnexReport } from './report.js';

/** The options of `connection()`. */
export interface ConnectionOptions extends RunOptions {
  /** `true` counts all the rows for `totalCount`, and `{ max: 1000 }` stops counting there. By default nothing is counted. */
  readonly count?: boolean | { readonly max: number };
}

/** What `connection()` returns. */
export interface Connection<Row> {
  /** The rows in the query's order, each with a cursor for `after` and `before`. */
  edges: { node: Row; cursor: string }[];
  /** The cursors are those of the first and the last edge. They are `null` if there are no edges. */
  pageInfo: {
    hasNextPage: boolean;
    hasPreviousPage: boolean;
    startCursor: string | null;
    endCursor: string | null;
  };
  /** The number of all rows, whatever the cursors are. It is `null` unless the option `count` is given. */
  totalCount: number | null;
}

function checkTemplate({ template, parser }: KnexReport): void {
  if (!template.layout.hasKey)
    throw new TemplateError(
      "connection() needs cursors. Give the template the option key, such as { key: 'id' }",
    );
  if (parser.settings.unknown === 'apply')
    throw new TemplateError(
      "connection() cannot tell first, last and before from columns under unknown: 'apply'",
    );
}

async function fetchUncounted<Row>(
  rows: ResultSet,
  { first, last, after, before }: ConnectionRequest,
): Promise<Omit<Connection<Row>, 'totalCount'>> {
  const { keys } = rows.template.contract.settings;
  const pager = pagerOf(rows);
  const size = Math.max(first ?? 0, last ?? 0);
  const fetched = await fetchEdges(rows, {
    after: after === undefined ? undefined : openCursor(pager, after, keys.after),
    before: before === undefined ? undefined : openCursor(pager, before, keys.before),
    size,
    isBackwards: first === undefined,
  });
  // With both sizes, `last` picks among the `first` rows.
  const end = Math.min(fetched.rows.length, first ?? size);
  const start = Math.max(0, end - (last ?? size));
  const nodes = (await toResults(rows, fetched.rows.slice(start, end))) as Row[];
  if (nodes?.length !== end - start)
    throw new TemplateError('connection() needs a postProcessResponse that returns one result for each row');
  const edges = fetched.bookmarks
    .slice(start, end)
    .map((bookmark, i) => ({ node: nodes[i] as Row, cursor: writeCursor(bookmark, rows.shape.sorts) }));
  const hasMoreThan = (count: number) => fetched.hasMore || fetched.rows.length > count;
  const pageInfo = {
    hasNextPage: first === undefined ? before !== undefined : hasMoreThan(first),
    hasPreviousPage: last === undefined ? after !== undefined : hasMoreThan(last),
    startCursor: edges[0]?.cursor ?? null,
    endCursor: edges.at(-1)?.cursor ?? null,
  };
  return { edges, pageInfo };
}

export async function fetchConnection<Row>(
  report: KnexReport,
  params: unknown,
  options: ConnectionOptions,
): Promise<Connection<Row>> {
  const count = countOf('connection', options.count ?? false);
  checkTemplate(report);
  const [request, asked] = parseConnection(report.parser, params);
  const rows = report.rowsOf(request);
  if (rows.volatility === 'random')
    throw new TemplateError(
      'connection() cannot page a random sort, in which no cursor finds its place again',
    );
  const fetching = fetchUncounted<Row>(rows, asked);
  // One connection runs one query at a time.
  if (rows.executor.hasOneConnection) await fetching;
  const [connection, total] = await Promise.all([fetching, count ? countRows(rows, count.max) : null]);
  return { ...connection, totalCount: total && Math.min(total, count?.max ?? Infinity) };
}
