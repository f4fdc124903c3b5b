import type { ParamIssue } from '../errors.js';

/** An answer, before it is a framework's response. */
export interface Reply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string | ReadableStream<Uint8Array> | undefined;
}

// The pages have no scripts, and load only their own style sheet.
const POLICY =
  "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'self'";

export function replyOf(
  status: number,
  type: string,
  body: Reply['body'],
  headers?: Reply['headers'],
): Reply {
  return {
    status,
    body,
    headers: {
      'content-type': `${type}; charset=utf-8`,
      'content-security-policy': POLICY,
      'x-content-type-options': 'nosniff',
      // The rows depend on who asks.
      'cache-control': 'private, no-store',
      ...headers,
    },
  };
}

export const jsonReply = (status: number, data: unknown) =>
  replyOf(status, 'application/json', JSON.stringify(data));

export const issuesReply = (status: number, issues: readonly ParamIssue[]) => jsonReply(status, { issues });

export const NOT_FOUND = replyOf(404, 'text/plain', 'Not found');

export const SERVER_ERROR = replyOf(500, 'text/plain', 'The report could not be run');

/** The first name is for clients that do not read the second, which may hold any letters. */
export function attachmentOf(fileName: string): string {
  const encoded = encodeURIComponent(fileName).replace(
    /['()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16)}`,
  );
  return `attachment; filename="${fileName.replace(/[^\w.-]/g, '_')}"; filename*=UTF-8''${encoded}`;
}
