import { request } from 'node:http';
import { Ajv2020 } from 'ajv/dist/2020.js';
import express from 'express';
import { fields, placeholder, template, value } from 'knex-grinder';
import { fetchHandler, nodeHandler } from 'knex-grinder/server';
import { misplaced } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { inputsOf, linkOf, listen, notes, serve } from '../support/served.js';

const test = onDatabases(notes);
const once = test.on('sqlite');

const filters = fields({ id: 'integer', body: 'string' });
const owned = (db) =>
  template(
    db('notes')
      .select('id', 'body')
      .where(placeholder('owner', { type: 'integer', required: true }))
      .where(filters)
      .orderBy(filters),
    { key: 'id' },
  );
const forOwner = { forRequest: async (report) => report.with({ owner: 1 }) };
const idsIn = ({ results }) => results.map(({ id }) => id);
const post = (body) => ({ method: 'POST', body });

test('JSON is what page() returns, by GET and by POST', async (t, db) => {
  const get = serve({ notes: owned(db) }, forOwner);
  const expected = JSON.parse(
    JSON.stringify(await owned(db).with({ owner: 1 }).page('id_gt=1&order=-id&per_page=2')),
  );
  t.deepEqual((await get('/notes.json?id_gt=1&order=-id&per_page=2')).json(), expected);
  t.deepEqual(
    (await get('/notes.json', post('{"id":{"gt":1},"order":"-id","per_page":2}'))).json(),
    expected,
  );
  t.deepEqual(idsIn((await get('/notes.json', post(''))).json()), [1, 2, 3, 4]);
  t.deepEqual(idsIn((await get('/notes.json', post('{"id_lt":9007199254740993}'))).json()), [1, 2, 3, 4]);
});

test('what forRequest fixes holds on every route', async (t, db) => {
  const get = serve({ notes: { template: owned(db), facets: ['body'], totals: { id: 'max' } } }, forOwner);
  for (const path of ['/notes', '/notes.json', '/notes.csv', '/openapi.json']) {
    const { status, text } = await get(path);
    t.is(status, 200);
    t.notRegex(text, /secret|"owner"/);
  }
  for (const path of ['/notes', '/notes.json', '/notes.csv'])
    t.is((await get(`${path}?owner=2`)).status, 400);
  t.false(inputsOf((await get('/notes')).text).includes('owner'));
  const open = template(db('notes').where(fields({ owner: 'integer', body: 'string' })));
  t.deepEqual(inputsOf((await serve({ open }, forOwner)('/open')).text), ['body_like', 'filter']);
});

once('a hidden report is on no route', async (t, db) => {
  const forRequest = (report, req, name) =>
    name === req.headers.get('x-may') ? report.with({ owner: 1 }) : undefined;
  const get = serve({ mine: owned(db), theirs: owned(db) }, { forRequest });
  const headers = { 'x-may': 'mine' };
  for (const path of [
    '/theirs',
    '/theirs.json',
    '/theirs.csv',
    '/constructor',
    '/mine/x',
    '/%E0%A4%A',
    'x/mine',
  ])
    t.is((await get(path, { headers })).status, 404, path);
  for (const path of ['', '/', '/openapi.json']) {
    const { text } = await get(path, { headers });
    t.regex(text, /mine/);
    t.notRegex(text, /theirs/i);
  }
});

once('a bad body or method is refused, and no filter is lost', async (t, db) => {
  const get = serve({ notes: owned(db) }, forOwner);
  for (const body of ['{', '[]', '"id=1"', 'null', 'id=1'])
    t.is((await get('/notes.json', post(body))).json().issues[0].param, 'body', body);
  t.is((await get('/notes.json?id=1', post('{}'))).status, 400);
  t.is((await get('/notes.json', post(`{"body":"${'x'.repeat(1 << 20)}"}`))).status, 413);
  const { status, headers } = await get('/notes.csv', post('{}'));
  t.deepEqual([status, headers.get('allow')], [405, 'GET, HEAD']);
  t.like(await get('/notes.csv', { method: 'HEAD' }), { status: 200, text: '' });
  t.deepEqual(get.errors, []);
});

test('any other error is a plain 500, and goes to onError', async (t, db) => {
  const get = serve({ broken: template(db('notes').select('no_such_column')) });
  for (const path of ['/broken', '/broken.json', '/broken.csv'])
    t.like(await get(path), { status: 500, text: 'The report could not be run' });
  t.deepEqual(
    get.errors.map(({ message }) => message.includes('no_such_column')),
    [true, true, true],
  );
  for (const forRequest of [
    () => Promise.reject(new Error('No session')),
    () => ({}),
    () => template(db('notes').del()),
  ]) {
    const other = serve({ notes: owned(db) }, { forRequest });
    t.deepEqual([(await other('/notes.json')).status, other.errors.length], [500, 1]);
  }
});

once('SQL is shown only if that is asked for, and every answer has a strict policy', async (t, db) => {
  const [plain, shown] = await Promise.all(
    [false, true].map((showSql) => serve({ notes: owned(db) }, { ...forOwner, showSql })('/notes')),
  );
  t.notRegex(plain.text, /`notes`|\.ts:\d|<script|https?:|style=/);
  t.regex(shown.text, /from `notes`/);
  t.regex(plain.headers.get('content-security-policy'), /^default-src 'none'; style-src 'self';/);
  t.regex(plain.headers.get('cache-control'), /no-store/);
});

once('a mistake in a report or an option stops the program at its start', (t, db) => {
  const report = owned(db);
  for (const [reports, message, options] of [
    [{ gone: template(db('notes').where(placeholder('id')).del()) }, /change no rows/],
    [{ gone: template(db.raw('update notes set body = ?', [value('body', 'string')])) }, /change no rows/],
    [report, /object with a template under each name/],
    [{ a: db('notes') }, /what template\(\) of knex-grinder returns/],
    [{ openapi: report }, /name that a route needs/],
    [{ a: { template: report, titel: 'A' } }, /titel/],
    [{ a: { template: report, facets: ['bdoy'] } }, /facet bdoy/],
    [{ a: { template: report, totals: { id: 'total' } } }, /aggregate/],
    [{ a: { template: report, chart: { type: 'pie' } } }, /chart/],
    [{ a: { template: report, count: 1000 } }, /\{ max \}/],
    [{ a: { template: report, compare: 'day' } }, /compare/],
    [{ report }, /forReqest/, { forReqest() {} }],
    [{ report }, /function for forRequest/, { forRequest: undefined }],
    [{ report }, /basePath/, { basePath: 'reports' }],
  ])
    misplaced(t, () => fetchHandler(reports, options), message);
});

once("a report's name stays text in links and headers", async (t, db) => {
  const name = 'é "x"\r\nSet-Cookie: <b>';
  const get = serve({ [name]: owned(db) }, forOwner);
  const link = linkOf((await get('/')).text, 'É "x"\r\nSet Cookie: <b>');
  const { status, headers } = await get(`${link.slice('/r'.length)}.csv`);
  t.is(status, 200);
  t.regex(
    headers.get('content-disposition'),
    /^attachment; filename="[\w-]+\.csv"; filename\*=UTF-8''%C3%A9[\w%.-]+$/,
  );
});

once('the OpenAPI document describes the real requests and answers', async (t, db) => {
  const get = serve({ notes: owned(db), all: template(db('notes').where(fields({ day: 'date' }))) });
  const document = (await get('/openapi.json')).json();
  t.deepEqual(
    [document.servers, Object.keys(document.paths)],
    [[{ url: '/r' }], ['/notes.json', '/all.json']],
  );
  const ajv = new Ajv2020({ strict: false, validateFormats: false }).addSchema(document, 'api');
  const fits = (name, data) => ajv.validate({ $ref: `api#/components/schemas/${name}` }, data);
  t.true(fits('Page', (await get('/notes.json?owner=1')).json()));
  t.true(fits('Issues', (await get('/notes.json')).json()));
  t.deepEqual(
    [
      { owner: 1, or: [{ id_gt: 1 }] },
      { owner: 1, or: [{ day: 1 }] },
    ].map((body) => fits('notes.body', body)),
    [true, false],
  );
});

once('in Express it links under its mount, passes other paths on, and takes a parsed body', async (t, db) => {
  const handler = nodeHandler(
    { notes: owned(db) },
    { forRequest: (report, req) => report.with({ owner: Number(req.params.owner ?? 1) }), onError() {} },
  );
  const drain = (req, _res, next) => req.on('end', next).resume();
  const app = express()
    .use('/users/:owner/r', handler)
    .use('/parsed', express.json(), handler)
    .use('/raw', express.raw({ type: '*/*' }), handler)
    .use('/drained', drain, handler)
    .use((_req, res) => res.status(418).end());
  const origin = await listen(t, app);
  for (const path of ['/users/2/r', '/users/2/r/'])
    t.is(linkOf(await (await fetch(origin + path)).text(), 'Notes'), '/users/2/r/notes');
  t.deepEqual(idsIn(await (await fetch(`${origin}/users/2/r/notes.json`)).json()), [5]);
  t.is((await fetch(`${origin}/users/2/r/other`)).status, 418);
  const send = (mount, body) =>
    fetch(`${origin}${mount}/notes.json`, { ...post(body), headers: { 'content-type': 'application/json' } });
  for (const mount of ['/users/1/r', '/parsed', '/raw'])
    t.deepEqual(idsIn(await (await send(mount, '{"id":2}')).json()), [2]);
  t.is((await send('/drained', '{"id":2}')).status, 500);
  t.is((await send('/users/1/r', ' '.repeat(3 << 20))).status, 413);
});

once('on node:http it takes a basePath, and a body that is cut off is no error', async (t, db) => {
  const errors = [];
  const handler = nodeHandler(
    { notes: owned(db) },
    { ...forOwner, basePath: '/r/', onError: (error) => errors.push(error) },
  );
  const handled = [];
  const origin = await listen(t, (req, res) => {
    handled.push(handler(req, res));
    if (req.method === 'POST') cut.destroy();
  });
  const cut = request(`${origin}/r/notes.json`, { method: 'POST', headers: { 'content-length': 99 } });
  await new Promise((resolve) => cut.on('error', resolve).write('{"id"'));
  await Promise.all(handled);
  t.deepEqual(
    await Promise.all(
      ['/r/notes', '/r/style.css', '/notes'].map(async (path) => (await fetch(origin + path)).status),
    ),
    [200, 200, 404],
  );
  t.deepEqual(errors, []);
});
