import { fields, placeholder as p, template } from 'knex-grinder';
import { allPages, firsts, plain } from '../../support/assertions.js';
import { onDatabases } from '../../support/databases.js';
import { shop } from '../../support/data/shop.js';

const test = onDatabases(shop);

async function agree(t, report, params = {}, sizes = [1, 2, 4]) {
  const whole = await report.run(params);
  t.true(whole.length > 2);
  for (const size of sizes) t.deepEqual(await allPages(report, params, size), whole);
  t.is((await report.page({ ...params, per_page: 1 })).meta.total_record_count, whole.length);
}

const joined = (db) => db('sales').join('stores', 'stores.id', 'store_id');

test('a bare sort or key beside table.* and a join', async (t, db) => {
  const report = template(
    joined(db)
      .select('sales.*')
      .orderBy(fields({ id: 'integer', name: 'string' })),
    { key: 'id' },
  );
  for (const order of ['', '-id', '-name']) await agree(t, report, { order });
});

test('two result columns of one name', async (t, db) => {
  await agree(t, template(joined(db).distinct('stores.id', 'sales.id'), { key: ['stores.id', 'sales.id'] }));
  await agree(
    t,
    template(joined(db).select('sales.id', 'stores.id').orderBy('stores.id', 'desc'), { key: 'sales.id' }),
  );
});

test('DISTINCT sorted by what it does not select is refused', async (t, db) => {
  const kinds = () => db('sales').distinct('kind');
  for (const [query, key] of [
    [kinds().orderBy(p('amount')), 'kind'],
    [kinds().orderBy(p('amount'))],
    [kinds().orderBy('amount').orderBy(p('amount'))],
    [kinds(), 'id'],
  ]) {
    await t.throwsAsync(template(query, { key, unknown: 'ignore' }).page('order=amount'), {
      name: 'TemplateError',
      message: /DISTINCT/,
    });
  }
  await agree(t, template(kinds().orderBy('sales.kind', 'desc'), { key: 'kind' }));
});

test('a key that a join repeats is an error', (t, db) =>
  t.throwsAsync(allPages(template(joined(db).select('name'), { key: 'stores.id' }), {}, 1), {
    name: 'TemplateError',
    message: /same key/,
  }));

test.on('sqlite', 'mysql')('a sort that computes with an alias', (t, db) =>
  agree(
    t,
    template(db('sales').select('id', db.raw('amount - 400 as net')).orderByRaw('abs(net) desc'), {
      key: 'id',
    }),
  ),
);

test.on('postgres', 'mysql')("the driver's other forms of row", async (t, db, { name }) => {
  const forms = name === 'postgres' ? [{ rowMode: 'array' }] : [{ nestTables: true }, { nestTables: '_' }];
  for (const options of forms) {
    for (const key of ['sales.id', undefined])
      await agree(
        t,
        template(
          joined(db).select('sales.id', 'name').orderBy('amount').orderBy('sales.id').options(options),
          { key },
        ),
      );
  }
});

test.on('mysql')('JSON values, long common starts and a rollup', async (t, db) => {
  await db.raw('create table notes (id int primary key, doc json, body text)');
  await db('notes').insert(
    [...'fbdaec'].map((s, i) => ({
      id: i + 1,
      doc: JSON.stringify({ s, n: (i * 7) % 12 }),
      body: 'x'.repeat(i % 2 ? 2_000 : 1_500) + s,
    })),
  );
  const sorts = fields({
    s: { column: db.raw("json_extract(doc, '$.s')") },
    n: { column: db.raw("json_extract(doc, '$.n')") },
    body: 'string',
  });
  const notes = template(db('notes').select('id').orderBy(sorts), { key: 'id' });
  for (const order of ['s', '-s', 'n', 'body', '-body']) await agree(t, notes, { order });
  const rollup = () => db('sales').select('kind').sum('amount as total').groupByRaw('kind with rollup');
  await agree(t, template(rollup()));
  for (const key of ['kind', undefined])
    await agree(t, template(rollup().orderBy(p('total')), { key }), { order: '-total' });
});

test('with no key, rows that a collation takes for equal each come once', async (t, db, { name }) => {
  await db.raw(`create table words (word varchar(9) ${name === 'sqlite' ? 'collate nocase' : ''})`);
  const words = Array.from({ length: 32 }, (_, i) =>
    [...'abcde'].map((c, bit) => ((i >> bit) & 1 ? c.toUpperCase() : c)).join(''),
  );
  await db('words').insert(words.map((word) => ({ word })));
  for (const query of [
    db('words').pluck('word'),
    db('words').select('word as w').unionAll(db('words').select('word').where(false)),
  ]) {
    const rows = await allPages(template(query), {}, 3);
    t.deepEqual(rows.map((row) => row.w ?? row).sort(), words.toSorted());
  }
});

test('what has been found out about the columns is found out again after the schema changes', async (t, db) => {
  await db.raw('create table growing (a int, z int)');
  await db('growing').insert([1, 2, 3].map((a) => ({ a, z: 0 })));
  const report = template(db('growing'));
  t.deepEqual(firsts(await allPages(report, {}, 2)), [1, 2, 3]);
  await db.raw('alter table growing drop column z');
  t.deepEqual(plain(await allPages(report, {}, 2)), [{ a: 1 }, { a: 2 }, { a: 3 }]);
});
