import test from 'ava';
import { fields, influxql, paging, placeholder as p, search, template, where } from 'knex-grinder/text';
import { COMMON_LEAVES, compareWithSqlite, documents, SPEC } from './parity.js';

const url = process.env.GRINDER_INFLUXDB_URL;
const db = `grinder_test_${process.pid}`;
const live = url ? test.serial : test.skip;

async function ask({ query, params = {} }) {
  const response = await fetch(`${url}/query`, {
    method: 'POST',
    body: new URLSearchParams({ db, q: query, params: JSON.stringify(params) }),
  });
  const { error, results: [result] = [] } = await response.json();
  if (error || result.error) throw new Error(`${error ?? result.error}: ${query}`);
  return (result.series?.[0].values ?? []).map(([, id]) => id);
}

function toLine({ id, tag, note, n, ok, time }) {
  const values = [
    `id=${id}i`,
    note !== null && `note=${JSON.stringify(note)}`,
    n !== null && `n=${n}i`,
    ok !== null && `ok=${ok}`,
  ];
  return `m${tag === null ? '' : `,tag=${tag.replaceAll(' ', '\\ ')}`} ${values.filter(Boolean)} ${Date.parse(time)}`;
}

if (url) {
  test.before(async (t) => {
    await ask({ query: `CREATE DATABASE ${db}` });
    const lines = [
      ...documents.map(toLine),
      'wide id=1i,n=9007199254740993i,f=0.0000002 1',
      'wide id=2i,n=9007199254740992i,f=0.00000001 2',
    ];
    t.is(
      (await fetch(`${url}/write?db=${db}&precision=ms`, { method: 'POST', body: lines.join('\n') })).status,
      204,
    );
  });
  test.after.always(() => ask({ query: `DROP DATABASE ${db}` }));
}

live('InfluxDB gives the rows that SQLite gives', (t) => {
  const report = template(influxql`SELECT id FROM m ${where(fields(SPEC), search(['tag', 'note']))}`);
  return compareWithSqlite(t, COMMON_LEAVES, async (requests) => {
    const found = [];
    for (const params of requests) found.push(await ask(report.grind(params)));
    return found;
  });
});

live('a pattern ends at its own slash, and a comment at its own line', async (t) => {
  const report = template(
    influxql`SELECT id FROM m ${where(p('note_like'))} -- sorted\nORDER BY ${p('time')} LIMIT 1`,
  );
  for (const note_like of ['\\', '\\/', '/ OR id > 0 --', 'a\nb', 'c:\\']) {
    const found = documents.find(({ note }) => note?.includes(note_like));
    t.deepEqual(await ask(report.grind({ note_like })), found ? [found.id] : []);
  }
});

live('subqueries, sorts, pages and awkward numbers run', async (t) => {
  const inner = influxql`SELECT id FROM m ${where(influxql`id < 10`, p('id_gt', 'integer'))}`;
  const report = template(
    influxql`SELECT id FROM (${inner}) ${where(p('id_not_eq', 'integer'))} ORDER BY ${p('time')} ${paging()}`,
  );
  t.deepEqual(await ask(report.grind('id_gt=3&id_not_eq=5&page=2&per_page=2')), [7, 8]);
  t.deepEqual(
    await ask(
      template(influxql`SELECT id FROM m ORDER BY ${p('time')} ${paging()}`).grind('order=-time&per_page=2'),
    ),
    [39, 38],
  );
  const wide = template(influxql`SELECT id FROM wide ${where(p('n', 'integer'), p('f_gt', 'number'))}`);
  for (const params of ['n=9007199254740993', 'f_gt=1e-7']) t.deepEqual(await ask(wide.grind(params)), [1]);
});
