import { readText } from './body.js';
import type { HandlerOptions, Reports } from './options.js';
import { NOT_FOUND } from './reply.js';
import { Router } from './router.js';

/**
 * Serves reports as pages, JSON, CSV and OpenAPI, for Hono, Next.js, Bun and Workers. It has no login of its own.
 * A mistake in a report or an option is a `TemplateError`.
 *
 *     const handler = fetchHandler({ sales }, { basePath: '/reports' });
 *     app.all('/reports/*', (c) => handler(c.req.raw));
 */
export function fetchHandler<Req extends Request = Request>(
  reports: Reports,
  options: HandlerOptions<Req> = {},
): (request: Req) => Promise<Response> {
  const router = new Router(reports, options);
  return async (request) => {
    const { method } = request;
    const { pathname: path, search: query } = new URL(request.url);
    const readBody = () => readText(request.body ?? []);
    const reply = await router.answer({
      request,
      method,
      path,
      mount: '',
      query,
      readBody,
      signal: () => request.signal,
    });
    const { status, headers, body } = reply ?? NOT_FOUND;
    return new Response(method === 'HEAD' ? null : body, { status, headers });
  };
}
