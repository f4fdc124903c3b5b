import { once } from 'node:events';
import { createServer } from 'node:http';
import { fetchHandler } from 'knex-grinder/server';

export const HOSTILE = '=1+1<img src=x onerror=alert(1)>"';

export async function notes(db, { name }) {
  await db.raw(`create table notes (
    id integer primary key, owner integer, body varchar(60), amount decimal(8, 2), day date, seen_at ${name === 'postgres' ? 'timestamp' : 'datetime'})`);
  const rows = [
    [1, 1, HOSTILE, -5.25, '2024-05-01', '2024-05-01 00:00:00'],
    [2, 1, 'Tea, "milk"', 10.5, '2024-05-02', '2024-05-02 23:30:00'],
    [3, 1, 'é;=2+2', 20.25, '2025-05-03', null],
    [4, 1, null, 30.75, '2025-06-04', null],
    [5, 2, 'secret', 1.5, '2025-05-05', null],
  ];
  await db('notes').insert(
    rows.map(([id, owner, body, amount, day, seen_at]) => ({ id, owner, body, amount, day, seen_at })),
  );
}

/** Returns a function that asks a `fetchHandler` for a path under /r. Its `errors` are those that `onError` got. */
export function serve(reports, options = {}) {
  const errors = [];
  const handler = fetchHandler(reports, {
    basePath: '/r',
    onError: (error) => errors.push(error),
    ...options,
  });
  const open = (path, init?) => handler(new Request(`http://localhost/r${path}`, init));
  const get = async (path, init?) => {
    const response = await open(path, init);
    const text = await response.text();
    return { status: response.status, headers: response.headers, text, json: () => JSON.parse(text) };
  };
  return Object.assign(get, { open, errors });
}

/** Starts a server on loopback for the time of a test, and returns its origin. */
export async function listen(t, listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  t.teardown(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'" };
const unescape = (text) => text.replace(/&(\w+|#39);/g, (_, name) => ENTITIES[name]);
const textOf = (markup) => unescape(markup.replace(/<[^>]*>/g, '').trim());

/** The cells of one part of a page's table. */
export function cellsOf(page, part = 'tbody') {
  const [section = ''] = new RegExp(`<${part}>.*</${part}>`, 's').exec(page) ?? [];
  return [...section.matchAll(/<tr>(.*?)<\/tr>/gs)].map(([, row]) =>
    [...row.matchAll(/<t[dh]\b[^>]*>(.*?)<\/t[dh]>/gs)].map(([, cell]) => textOf(cell)),
  );
}

/** The target of the link with this text. */
export function linkOf(page, text) {
  const found = [...page.matchAll(/<a\b[^>]*href="([^"]*)"[^>]*>(.*?)<\/a\s*>/gs)].find(
    ([, , label]) => textOf(label) === text,
  );
  return found && unescape(found[1]);
}

/** The names of a form's controls. */
export const inputsOf = (page) => [
  ...new Set(
    [...page.matchAll(/<(?:input|select)\b[^>]*?name="([^"]*)"/gs)].map(([, name]) => unescape(name)),
  ),
];

/** Waits for something that happens after a response has ended. */
export async function until(isDone) {
  while (!(await isDone())) await new Promise((resolve) => setTimeout(resolve, 5));
}
