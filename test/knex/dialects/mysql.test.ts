// Where MySQL differs from MariaDB. Both must give these rows.
import { fields, many, one, placeholder, template, value } from 'knex-grinder';
import { allPages, collect, expectIds, firsts, misplaced, plain, rowsOf } from '../../support/assertions.js';
import { isMysqlItself, knex, onDatabases } from '../../support/databases.js';

const test = onDatabases().on('mysql');

/** Makes a table with an `id` from 1, and one more value for each of its other columns. */
async function create(db, table, columns, rows) {
  await db.raw('drop table if exists ??', [table]);
  await db.raw(`create table ?? (id int primary key, ${columns})`, [table]);
  const values = rows.map((row, i) => [i + 1, ...[row].flat()]);
  const tuples = values.map((row) => `(${row.map(() => '?').join(', ')})`);
  await db.raw(`insert into ?? values ${tuples.join(', ')}`, [table, ...values.flat()]);
}

const times = (count, item) => Array.from({ length: count }, (_, i) => item(i));
const sorted = (query, sorts, options) => template(query.orderBy(fields(sorts)), { key: 'id', ...options });
const filtered = (query, spec, options) => template(query.select('id').where(fields(spec)), options);

/** A Knex with one connection, which has run `sql`. */
async function session(t, { config }, sql) {
  const db = knex({ ...config, pool: { min: 1, max: 1 } });
  t.teardown(() => db.destroy());
  await db.raw(sql);
  return db;
}

async function expectPagesAgree(t, report, sort, size = 2) {
  for (const order of [sort, `-${sort}`, `${sort}_nulls_last`]) {
    const rows = plain(await report.run({ order }));
    t.deepEqual(plain(await allPages(report, { order }, size)), rows, order);
    t.deepEqual(plain(await collect(report.stream({ order }))), rows, order);
  }
}

test('cursors and facets take a quotient as it is shown', async (t, db) => {
  await create(db, 'ads', 'clicks int, views int', [
    [2, 3],
    [1, 3],
    [1, 7],
    [3333, 10000],
    [2, 3],
    [1, 0],
    [-1, 3],
    [1, 3],
  ]);
  await db.raw('create view rates as select id, clicks / views as rate from ads');
  const rated = () => db('ads').select('id', db.raw('clicks / views as rate'));
  const averaged = () => db('ads').select('id', db.raw('avg(clicks) / views as rate')).groupBy('id', 'views');
  for (const query of [rated(), db.from(rated().as('rated')), db('rates'), averaged()])
    await expectPagesAgree(t, sorted(query, { rate: 'number' }), 'rate');
  const report = template(rated().where(fields({ rate: 'number' })));
  for (const { value: rate, count } of (await report.facets('', ['rate'])).rate)
    t.is(await report.count(rate === null ? { rate_null: true } : { rate }), count, String(rate));
});

test('cursors by JSON, by a computed ENUM and past invalid dates lose no row', async (t, db, engine) => {
  await create(db, 'builds', 'version json', [
    '[2]',
    '[1, 5]',
    '{"a": 1}',
    '[1]',
    '3',
    '"x"',
    null,
    '[0, 0, 1]',
    '{"a": 0}',
  ]);
  await expectPagesAgree(t, sorted(db('builds').select('id'), { version: {} }), 'version', 1);

  await create(
    db,
    'tickets',
    "team int, level enum('low', 'high', 'mid'), key (team)",
    ['low', 'high', 'mid', 'high', 'low'].map((level, i) => [i, level]),
  );
  const tops = db('tickets').select('team').max('level as top').groupBy('team');
  await expectPagesAgree(t, sorted(tops, { top: {} }, { key: 'team' }), 'top');

  const lax = await session(t, engine, "set sql_mode = 'ALLOW_INVALID_DATES'");
  for (const type of ['date', 'datetime not null']) {
    await create(lax, 'legacy', `at ${type}`, [
      '2024-01-01',
      '0000-00-00',
      '2024-00-00',
      '0000-00-00',
      '2023-02-31',
      '2023-01-01',
    ]);
    await expectPagesAgree(t, sorted(db('legacy').select('id'), { at: 'date' }), 'at', 1);
  }
});

test('a fraction is not rounded to the precision of the column', async (t, db) => {
  const rows = ['09:59:59', '10:00:00', '10:00:01'].map((time, i) => [time, `2024-01-01 ${time}`, i]);
  await create(db, 'shifts', 'starts time, at datetime, n int, key (starts), key (at), key (n)', [
    ...rows,
    ...times(50, () => [null, null, null]),
  ]);
  for (const prepare of [false, true]) {
    const report = filtered(db('shifts'), { starts: 'time', at: 'datetime', n: 'number' }, { prepare });
    await expectIds(t, report, [
      ['starts_gte=10:00', [2, 3]],
      ['starts_in=10:00,03:00', [2]],
      ['starts_between=09:00,09:59:59.999', [1]],
      ['starts_gt=10:00:00.5', [3]],
      ['starts=09:59:59.999', []],
      ['starts_not_in=09:59:59.999,10:00:01', [1, 2]],
      ['at=2024-01-01T09:59:59.999Z', []],
      ['at=2024-01-01T10:00:00.000Z', [2]],
      ['n=0.6', []],
    ]);
    const until = db('shifts')
      .select('id')
      .whereRaw('starts <= ?', [value('until', 'time')]);
    await expectIds(t, template(until, { prepare }), [['until=09:59:59.999', [1]]]);
  }
});

test('a prepared day ends before the next one', async (t, db) => {
  await create(db, 'days', 'day date, key (day)', ['2024-01-01', '2024-01-02', ...times(50, () => null)]);
  await expectIds(t, filtered(db('days'), { day: 'date' }, { prepare: true }), [
    ['day=2024-01-01', [1]],
    ['day_not_eq=2024-01-01', [2]],
  ]);
});

test('a JSON list of a related row', async (t, db) => {
  await create(db, 'shelves', 'n int', [0, 0, 0]);
  await create(db, 'boxes', 'shelf int, labels json', [
    [1, '["red"]'],
    [2, '["blue"]'],
    [3, '["red", "blue"]'],
  ]);
  for (const relation of [many, one]) {
    const boxes = relation(db('boxes').whereRaw('boxes.shelf = shelves.id'), {
      labels: { type: 'string', list: 'json' },
    });
    const report = filtered(db('shelves'), { boxes });
    await expectIds(t, report, [
      ['boxes_labels=blue', [2, 3]],
      ['boxes_labels_not_eq=blue', [1]],
      ['boxes_labels_count=2', [3]],
    ]);
    t.deepEqual((await report.facets('', ['boxes_labels'])).boxes_labels, [
      { value: 'blue', count: 2 },
      { value: 'red', count: 2 },
    ]);
  }
});

test('JSON is compared as the number or the text that it holds', async (t, db) => {
  await create(
    db,
    'specs',
    'doc json',
    ['1', '5', '10', '"5"', '"abc"', 'true'].map((n) => `{"n": ${n}}`),
  );
  const json = "json_extract(doc, '$.n')";
  const selected = () => db('specs').select('id', db.raw(`${json} as n`));
  for (const query of [selected(), db.from(selected().as('inner_specs'))]) {
    await expectIds(t, template(query.clone().where(fields({ n: {} }))), [
      [{ n: 5 }, [2, 4]],
      ['n=5', [2, 4]],
      ['n=abc', [5]],
      [{ n: true }, [6]],
      [{ n: [1, 'abc'] }, [1, 5]],
      ['n_lt=5', [1]],
      ['n_start=ab', [5]],
    ]);
    await expectIds(t, template(query.clone().where(placeholder('n', 'string'))), [['n=abc&n=5', [2, 4, 5]]]);
  }
  const raw = (sql) =>
    template(
      db('specs')
        .select('id')
        .whereRaw(`id < 6 and ${json} ${sql}`, [value('n', { required: false })]),
    );
  await expectIds(t, raw('= ?'), [
    ['n=5', [2, 4]],
    [{ n: 10 }, [3]],
    ['n=abc', [5]],
    ['', []],
  ]);
  await expectIds(t, raw('< ?'), [['n=5', [1]]]);
  misplaced(t, () => raw('between ? and 9'), /needs a type/);
});

test('many conditions on children are planned at once', async (t, _db, engine) => {
  // MariaDB skips the comment.
  const db = await session(t, engine, 'set @unused = 1 /*!50708 , max_execution_time = 60000 */');
  await create(db, 'posts', 'n int', [0, 0, 0]);
  await create(
    db,
    'marks',
    'post int, tag int, key (post)',
    times(90, (i) => [i < 50 ? 1 : 2, i % 50]),
  );
  await db.raw('analyze table posts, marks');
  const marks = many(db('marks').whereRaw('marks.post = posts.id'), { tag: 'integer' });
  await expectIds(t, filtered(db('posts'), { marks }), [
    [{ marks_tag_eq_all: times(50, (i) => i) }, [1]],
    [{ marks_tag_not_eq_all: times(50, (i) => i + 40) }, [2, 3]],
  ]);
});

test('NULLs go last by an expression of a DISTINCT query', async (t, db) => {
  await create(db, 'bills', 'net int', [2, null, 1, 2]);
  for (const name of ['gross', 'net']) {
    const report = template(
      db('bills')
        .distinct(db.raw(`net * 2 as ${name}`))
        .orderBy(placeholder(name)),
    );
    const order = `${name}_nulls_last`;
    for (const rows of [await report.run({ order }), await allPages(report, { order }, 2)])
      t.deepEqual(
        rows.map((row) => row[name] && Number(row[name])),
        [2, 4, null],
      );
  }
});

test('rows with large JSON are sorted, and the session keeps its settings', async (t, _db, engine) => {
  const db = await session(t, engine, 'do 1');
  await create(db, 'owners', 'name varchar(9)', ['Ann', 'Bo']);
  await create(
    db,
    'forms',
    'owner int, title varchar(9), body json',
    times(8, (i) => [(i % 2) + 1, `t${9 - i}`, JSON.stringify(['x'.repeat(i % 4 ? 5 : 400_000)])]),
  );
  const bufferSize = async () => rowsOf(await db.raw('select @@sort_buffer_size as size'))[0].size;
  const before = await bufferSize();
  for (const options of [{}, { key: 'forms.id' }, { key: 'forms.id', prepare: true }]) {
    const query = db('forms')
      .join('owners', 'owners.id', 'owner')
      .select('forms.*', 'name')
      .orderBy(placeholder('title'));
    const report = template(query, options);
    t.deepEqual(
      firsts(await allPages(report, {}, 3)),
      times(8, (i) => i + 1),
    );
    t.deepEqual(
      firsts(await report.run('order=title')),
      times(8, (i) => 8 - i),
    );
  }
  t.is(await bufferSize(), before);
});

test('a prefix may be asked of a date or a number', async (t, db) => {
  await create(db, 'guests', 'name varchar(9), day date, n int, key (day), key (n)', [
    ['Kim', '2025-01-01', 15],
    ['Bo', '2024-01-02', 2025],
  ]);
  for (const prepare of [false, true])
    await expectIds(t, filtered(db('guests'), { name: 'string', day: 'string', n: 'string' }, { prepare }), [
      ['name_or_day_or_n_start=kim', [1]],
      ['name_or_day_or_n_ieq=kim', [1]],
      ['day_or_n_start=2025', [1, 2]],
      ['day_matches=2024-%25', [2]],
    ]);
  t.is(
    await template(
      db('guests')
        .where(fields({ name: 'string', day: 'string', n: 'string' }))
        .del(),
    ).run('name_or_day_or_n_start=kim'),
    1,
  );
});

test('a pattern with accents is matched on a long text', async (t, db) => {
  const filler = 'plain words, '.repeat(40_000);
  await create(db, 'recipes', 'body mediumtext', [
    `${filler}Crème ${filler}BRÛLÉE`,
    `${filler}brûlée crème.${filler}`,
    'short',
  ]);
  await expectIds(t, filtered(db('recipes'), { body: 'string' }), [
    [{ body_matches: '%crème%brûlée' }, [1]],
    [{ body_matches: 'plain%_rème%words%' }, [1, 2]],
    [{ body_matches: '%_rûlée%è%__' }, [2]],
    [{ body_does_not_match: '%ée c%.%' }, [1, 3]],
    [{ body_cont: 'rème.' }, [2]],
    [{ body_end: 'lée' }, [1]],
  ]);
});

test('a facet of a time of day has one NULL', async (t, db) => {
  await create(db, 'openings', 'at time, key (at)', [null, '10:00', null]);
  t.deepEqual((await filtered(db('openings'), { at: 'time' }).facets('', ['at'])).at, [
    { value: null, count: 2 },
    { value: '10:00:00', count: 1 },
  ]);
});

for (const [kind, setUp] of Object.entries({
  locked: 'lock tables offers write',
  temporary: 'create temporary table offers (primary key (id), key (name)) select * from offers',
}))
  test(`text predicates read and write a ${kind} table`, async (t, db, engine) => {
    await create(db, 'offers', 'name varchar(20), key (name)', ['Sale', 'wholesale', 'gift']);
    const own = await session(t, engine, setUp);
    const spec = { name: 'string' };
    for (const prepare of [false, true]) {
      const report = filtered(own('offers').orderBy('id'), spec, { key: 'id', prepare });
      t.deepEqual(firsts(await report.run('name_start=sa')), [1]);
      t.deepEqual(firsts(await report.run('name_cont=LE&name_end=sale')), [1, 2]);
      const page = (after) => report.page({ name_cont: 'sale', per_page: 1, after }, { count: false });
      t.deepEqual(firsts((await page((await page()).meta.next_cursor)).results), [2]);
      t.is(await report.count('name_ieq=GIFT'), 1);
    }
    const rename = template(
      own('offers')
        .update({ name: own.raw("concat(name, '!')") })
        .where(fields(spec)),
    );
    t.is(await rename.run('name_ieq=sale'), 1);
    t.deepEqual(await own('offers').orderBy('id').pluck('name'), ['Sale!', 'wholesale', 'gift']);

    // A builder is not sent again, so on MySQL it needs the column as an expression.
    const asExpression = { name: { type: 'string', column: own.raw('concat(name)') } };
    for (const declared of (await isMysqlItself(db, engine)) ? [asExpression] : [asExpression, spec]) {
      await expectIds(t, filtered(own('offers'), declared), [
        [{ name_start: 'sa' }, [1]],
        [{ name_cont: 'LES' }, [2]],
      ]);
      t.is(
        await template(own('offers').update({ name: 'Sale!' }).where(fields(declared))).run('name_ieq=sale!'),
        1,
      );
      t.deepEqual(firsts(await filtered(own('offers'), declared).grind('name_start=sa')), [1]);
    }
  });
