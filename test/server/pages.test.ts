import {
  choice,
  fields,
  flag,
  limit,
  optional,
  period,
  placeholder,
  search,
  template,
  value,
} from 'knex-grinder';
import { knex, onDatabases, snake } from '../support/databases.js';
import { cellsOf, HOSTILE, inputsOf, linkOf, notes, serve } from '../support/served.js';

const test = onDatabases(notes);

const firstCells = (page) => cellsOf(page).map(([cell]) => Number(cell));

/** Follows one link for as long as it is there, and returns each page. */
async function follow(get, start, text) {
  const pages = [(await get(`/notes${start}`)).text];
  for (let link; (link = linkOf(pages.at(-1), text));) pages.push((await get(`/notes${link}`)).text);
  return pages;
}

test('any bare template can be paged by its links, both ways', async (t, db) => {
  const open = fields({ id: 'integer' });
  const ids = () => db('notes').select('id');
  for (const [report, start] of [
    [template(ids()), '?per_page=2'],
    [template(ids().where(open).orderBy(open), { key: 'id' }), '?per_page=2'],
    [template(db('notes').pluck('id')), '?limit=2&offset=0'],
    [template(db.raw('select id from notes where ?', [open])), '?per_page=2&id_gt=0'],
    [template(db.raw('select * from notes'), { key: 'id', perPage: 2 }), ''],
    [template(ids().where(open), { root: 'q', keys: { page: 'p', per_page: 'size' } }), '?size=2&q[id_gt]=0'],
    [template(ids(), { keys: { page: false }, perPage: 2 }), ''],
  ]) {
    const get = serve({ notes: report });
    const pages = await follow(get, start, 'Next');
    t.deepEqual(pages.map(firstCells), [[1, 2], [3, 4], [5]], start);
    t.deepEqual((await follow(get, linkOf(pages[2], 'Previous'), 'Previous')).map(firstCells), [
      [3, 4],
      [1, 2],
    ]);
    t.deepEqual(get.errors, []);
  }
});

test("a column's heading sorts by it, under any name of the sort key", async (t, db) => {
  const query = db('notes')
    .select('id', 'body')
    .where(fields({ id: 'integer' }))
    .orderBy(fields({ id: 'integer' }));
  for (const [options, filter] of [
    [{}, 'id_lt=4'],
    [{ root: 'q' }, 'q[id_lt]=4&q[s]=id'],
    [{ keys: { order: 'sortBy', direction: 'dir' }, defaults: {} }, 'id_lt=4&sortBy=id&dir=asc'],
  ]) {
    const get = serve({ notes: template(query, { defaults: { order: 'id' }, ...options }) });
    const { text } = await get(`/notes?${filter}`);
    t.is(linkOf(text, 'Body'), undefined);
    const sorted = (await get(`/notes${linkOf(text, 'Id')}`)).text;
    t.deepEqual(firstCells(sorted), [3, 2, 1]);
    t.regex(sorted, /aria-sort="descending"/);
  }
});

test('with no rows, the page and the file still have their columns', async (t, db, { config }) => {
  const none = (from, columns) => template(from('notes').select(columns).where('id', 0));
  const get = serve({ some: none(db, ['id', 'body as text']), all: none(db, '*') });
  t.deepEqual(cellsOf((await get('/some')).text, 'thead'), [['Id', 'Text']]);
  t.is((await get('/all.csv')).text, 'id,owner,body,amount,day,seen_at\r\n');
  if (typeof config.client !== 'string' || config.useNullAsDefault) return;
  const camel = (row) =>
    Object.fromEntries(Object.entries(row).map(([key, one]) => [key.replace('_a', 'A'), one]));
  const respelling = knex({
    ...config,
    wrapIdentifier: snake,
    postProcessResponse: (rows) => rows.map(camel),
  });
  t.teardown(() => respelling.destroy());
  t.is((await serve({ notes: none(respelling, ['seenAt']) })('/notes.csv')).text, 'seenAt\r\n');
});

test('each kind of parameter has a control, and each control is taken', async (t, db) => {
  const query = db('notes')
    .select('id', placeholder('with_body', { column: 'body' }), choice('extra', ['day', 'amount']))
    .where(search(['body']))
    .where(placeholder('owner_in', 'integer'))
    .where('amount', '>', value('least', 'number'))
    .where(
      fields({
        body: 'string',
        day: 'date',
        id: { type: 'integer', predicates: ['gt'] },
        page: { column: 'id' },
        seen_at: { type: 'datetime', predicates: ['null'] },
      }),
    )
    .modify(flag('mine', (q) => q.where('owner', 1)))
    .modify(limit('top'));
  const get = serve({ notes: template(query, { defaults: { mine: true } }) });
  const { text } = await get('/notes');
  const sent = {
    with_body: 'true',
    extra: 'day',
    search: 'tea',
    owner_in: '1, 2',
    least: '1',
    body_like: 'milk',
    day: 'last year',
    day_gte: '',
    day_lte: '',
    id_gt: '1',
    page_eq: '2',
    seen_at_null: 'false',
    mine: 'false',
    top: '9',
    filter: 'id > 0',
  };
  t.deepEqual(inputsOf(text).sort(), Object.keys(sent).sort());
  t.regex(text, />Owner<\/label/);
  t.regex(text, /type="hidden" name="mine" value="false"/);
  const filled = await get(`/notes?${new URLSearchParams({ ...sent, day: '2024' })}`);
  t.deepEqual(cellsOf(filled.text), [['2', 'Tea, "milk"', '2024-05-02']]);
  t.deepEqual(inputsOf(filled.text), inputsOf(text));
});

test('text stays text, from the rows and from the URL', async (t, db) => {
  const report = template(
    db('notes')
      .select('id', 'body')
      .where(fields({ body: 'string' })),
    { key: 'id' },
  );
  const chart = { type: 'bar', x: 'body', y: 'id' };
  const get = serve(
    { notes: { template: report, title: HOSTILE, labels: { id: HOSTILE }, facets: ['body'], chart } },
    { showSql: true },
  );
  const shown = await get(`/notes?${new URLSearchParams({ body: HOSTILE })}`);
  t.deepEqual(cellsOf(shown.text), [['1', HOSTILE]]);
  const refused = await get(`/notes?${new URLSearchParams({ [HOSTILE]: HOSTILE, order: HOSTILE })}`);
  t.is(refused.status, 400);
  for (const { text } of [shown, refused, await get('/')]) t.notRegex(text, /<img/);
});

test("a facet's checkbox finds as many rows as it says, also with a comma in it", async (t, db) => {
  const report = template(db('notes').select('id').where(placeholder('body_in', 'string')));
  const get = serve({ notes: { template: report, facets: ['body'], totals: { id: 'sum' } } });
  const { text } = await get('/notes');
  t.deepEqual([inputsOf(text), cellsOf(text, 'tfoot')], [['body_in[]'], [['15']]]);
  t.deepEqual(
    firstCells((await get(`/notes?${new URLSearchParams({ 'body_in[]': 'Tea, "milk"' })}`)).text),
    [2],
  );
});

test('a chart needs its columns, unless the request may leave them out', async (t, db) => {
  const query = db('notes')
    .select('id')
    .modify(optional((q) => q.select('body').where(placeholder('owner'))));
  const withChart = (x) => ({ template: template(query), chart: { type: 'bar', x, y: 'id' } });
  const get = serve({ notes: withChart('body'), misspelt: withChart('bdoy') });
  t.regex((await get('/notes?owner=1')).text, /<rect/);
  t.deepEqual([(await get('/notes')).status, (await get('/misspelt')).status], [200, 500]);
  t.regex(get.errors[0].message, /needs the column bdoy/);
});

function trends(db, options = {}, where = (q) => q.where(fields({ day: 'date' }))) {
  const per = choice('per', { month: period('day', 'month'), date: period('day', 'day') });
  const query = db('notes')
    .select(per, 'owner')
    .sum('amount as total')
    .modify(where)
    .groupBy([per, 'owner'])
    .orderBy(per)
    .orderBy('owner');
  const defaults = { per: 'month', order: 'month' };
  return {
    template: template(query, { now: () => new Date('2025-06-15'), defaults, ...options }),
    chart: { type: 'line' },
    compare: 'day',
  };
}

test('a comparison picks a range if there is none, and has its change in the table and the file', async (t, db) => {
  const between = (q) =>
    q.where('day', '>=', value('from', 'date')).where('day', '<=', value('until', 'date'));
  for (const report of [trends(db), { ...trends(db, {}, between), compare: ['from', 'until'] }]) {
    const get = serve({ notes: report });
    const { text } = await get('/notes?compare=year');
    t.deepEqual(cellsOf(text), [
      ['2025-05-01', '1', '20.25', '+285.7%'],
      ['2025-05-01', '2', '1.50', '–'],
      ['2025-06-01', '1', '30.75', '–'],
    ]);
    t.regex(text, /year to date/);
    const lines = (await get(linkOf(text, 'Download CSV').slice('/r'.length))).text.split('\r\n');
    t.deepEqual(lines.slice(0, 2), [
      'month,owner,total,total_previous,total_change_percent',
      '2025-05-01,1,20.25,5.25,285.71',
    ]);
    t.is((await get(linkOf(text, 'JSON').slice('/r'.length))).json().results.length, 3);
    t.is((await get('/notes.csv?compare=always')).status, 400);
  }
  t.regex(
    (await serve({ notes: trends(db) })('/notes?compare=year&day_gte=2025-06-01')).text,
    /2024-06-01 to 2024-06-15/,
  );
});

test("a comparison's file keeps a column that has the name of an added one", async (t, db) => {
  const query = db('notes').select('owner').sum('amount as total').max('body as total_previous');
  const filtered = query
    .where('id', '>', 1)
    .where(fields({ day: 'date' }))
    .groupBy('owner')
    .orderBy('owner');
  const get = serve({ notes: { template: template(filtered.whereNot('id', 3)), compare: 'day' } });
  const { text } = await get('/notes.csv?day=2025&compare=year');
  t.deepEqual(text.replaceAll('.50', '.5').split('\r\n'), [
    'owner,total,total_previous_2,total_change_percent,total_previous',
    '1,30.75,10.5,192.86,',
    '2,1.5,,,secret',
    '',
  ]);
});

test('a series with too many rows loses only its chart, and says so plainly', async (t, db) => {
  const get = serve({ notes: trends(db, { limits: { seriesRows: 50 } }) });
  t.regex((await get('/notes')).text, /<polyline/);
  for (const query of ['per=date', 'per=date&compare=year']) {
    const { status, text } = await get(`/notes?${query}`);
    t.deepEqual([status, cellsOf(text).length], [200, 5]);
    t.regex(text, /too many points/);
    t.notRegex(text, /seriesRows|<polyline/);
  }
});
