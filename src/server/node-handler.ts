import type { IncomingMessage, ServerResponse } from 'node:http';
import attempt from 'lodash/attempt.js';
import { TemplateError } from '../errors.js';
import { readText } from './body.js';
import { ClientGone } from './exports/download.js';
import type { HandlerOptions, Reports } from './options.js';
import { NOT_FOUND, type Reply } from './reply.js';
import { Router } from './router.js';

/** What Express and Connect add to a request. */
interface Mounted extends IncomingMessage {
  readonly originalUrl?: string;
  readonly body?: unknown;
}

function splitUrl(url = '/'): [path: string, query: string] {
  const at = url.indexOf('?');
  return at === -1 ? [url, ''] : [url.slice(0, at), url.slice(at)];
}

/** A mounted handler gets the rest of the path as `url`, and `/` if there is none. */
function mountOf(whole: string, rest: string): string {
  if (whole.endsWith(rest)) return whole.slice(0, whole.length - rest.length);
  return rest === '/' ? whole : '';
}

async function readBody(req: Mounted): Promise<unknown> {
  if (!req.readableDidRead) {
    // The socket has to stay open for the answer, also if the body is too large.
    const reading = readText(req.iterator({ destroyOnReturn: false }));
    return reading
      .catch((error) => Promise.reject(req.destroyed && !req.complete ? new ClientGone() : error))
      .finally(() => req.resume());
  }
  // To take a body that is gone for an empty one would drop its filters.
  if (req.body === undefined)
    throw new TemplateError(
      "The request's body has been read already. Call the handler before that, or put the body into req.body",
    );
  return req.body instanceof Uint8Array ? readText([req.body]) : req.body;
}

function signalOf(res: ServerResponse): AbortSignal {
  const controller = new AbortController();
  if (res.destroyed) controller.abort();
  else res.once('close', () => controller.abort());
  return controller.signal;
}

function untilDrained(res: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const done = () => {
      res.off('drain', done).off('close', done);
      resolve();
    };
    res.on('drain', done).on('close', done);
  });
}

/** Without chunks, a response ends when its connection closes. Only a reset then shows an error, as to nginx on HTTP/1.0. */
function breakConnection(res: ServerResponse): void {
  const { socket, chunkedEncoding } = res;
  // It throws for a socket that is not plain TCP.
  if (!chunkedEncoding) attempt(() => socket?.resetAndDestroy());
  res.destroy();
}

async function send({ status, headers, body }: Reply, res: ServerResponse): Promise<void> {
  res.statusCode = status;
  for (const name in headers) res.setHeader(name, headers[name]!);
  if (typeof body !== 'object') return void res.end(body);
  try {
    for await (const bytes of body) if (!res.write(bytes) && !res.destroyed) await untilDrained(res);
    res.end();
  } catch {
    // A file that has been cut must not look whole. The router has reported the error.
    breakConnection(res);
  }
}

/**
 * Serves reports as pages, JSON, CSV and OpenAPI, for Express, Connect and `node:http`. It has no login of its own.
 * Any other path goes to `next`. A mistake in a report or an option is a `TemplateError`.
 *
 *     app.use('/reports', requireLogin, nodeHandler({ sales }));
 */
export function nodeHandler<Req extends IncomingMessage = IncomingMessage>(
  reports: Reports,
  options: HandlerOptions<Req> = {},
): (req: Req, res: ServerResponse, next?: () => void) => Promise<void> {
  const router = new Router(reports, options);
  return async (req, res, next) => {
    const [rest, query] = splitUrl(req.url);
    const [path] = splitUrl((req as Mounted).originalUrl ?? req.url);
    const reply = await router.answer({
      request: req,
      method: req.method ?? 'GET',
      path,
      mount: mountOf(path, rest),
      query,
      readBody: () => readBody(req),
      signal: () => signalOf(res),
    });
    if (!reply && next) return next();
    await send(reply ?? NOT_FOUND, res).catch((error) => router.reportError(error, req));
  };
}
