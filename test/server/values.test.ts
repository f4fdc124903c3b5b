import { fields, template } from 'knex-grinder';
import { onDatabases } from '../support/databases.js';
import { cellsOf, notes, serve } from '../support/served.js';

const test = onDatabases(notes);

async function inZone(zone, body) {
  const usual = process.env.TZ;
  process.env.TZ = zone;
  try {
    await body();
  } finally {
    if (usual === undefined) delete process.env.TZ;
    else process.env.TZ = usual;
  }
}

test("a DATE is its day in every format, whatever the process's zone is", async (t, db) => {
  const byDay = fields({ day: 'date' });
  const query = db('notes').select('day').where('id', '<', 3).where(byDay).orderBy(byDay);
  const report = template(query, { key: 'id', defaults: { order: 'day' } });
  const get = serve({
    notes: { template: report, totals: { day: 'max' }, facets: ['day'] },
    plucked: template(db('notes').pluck('day').where('id', 1)),
  });
  for (const zone of ['Pacific/Kiritimati', 'Europe/Berlin', 'America/Los_Angeles'])
    await inZone(zone, async () => {
      const { results, meta } = (await get('/notes.json?per_page=1')).json();
      t.deepEqual(results, [{ day: '2024-05-01' }]);
      t.deepEqual((await get(`/notes.json?after=${meta.next_cursor}`)).json().results, [
        { day: '2024-05-02' },
      ]);
      t.is((await get('/notes.csv')).text, 'day\r\n2024-05-01\r\n2024-05-02\r\n');
      t.is((await get('/plucked.csv')).text, 'day\r\n2024-05-01\r\n');
      const { text } = await get('/notes');
      t.deepEqual([...cellsOf(text), ...cellsOf(text, 'tfoot')].flat(), [
        '2024-05-01',
        '2024-05-02',
        '2024-05-02',
      ]);
      t.regex(text, /value="2024-05-01"/);
    });
  // The template itself still returns what its driver does.
  t.deepEqual(await report.run(''), await report.grind(''));
});

test('a time that is shown finds its row when it is sent back', async (t, db) => {
  const report = template(
    db('notes')
      .select('id', 'seen_at')
      .where(fields({ id: 'integer', seen_at: 'datetime' })),
  );
  const get = serve({ notes: report });
  await inZone('Asia/Tokyo', async () => {
    t.is((await get('/notes.csv?id=1')).text, 'id,seen_at\r\n1,2024-05-01 00:00:00\r\n');
    const [row] = (await get('/notes.json?id=2')).json().results;
    t.deepEqual((await get(`/notes.json?seen_at=${row.seen_at}`)).json().results, [row]);
  });
});

test.on('postgres', 'mysql')("a page and a file show an instant by the template's zone", async (t, db) => {
  const report = template(db('notes').select('seen_at').where('id', 2), { timeZone: 'Asia/Tokyo' });
  t.is((await serve({ notes: report })('/notes.csv')).text, 'seen_at\r\n2024-05-03 08:30:00\r\n');
});

test.on('sqlite')('a Date that Knex has stored as a number is a day or a time again', async (t, db) => {
  await db.raw('create table visits (id integer, day date, at datetime)');
  const time = Date.parse('2024-05-01T10:00:00Z');
  await db('visits').insert({ id: time, day: time, at: time });
  const get = serve({
    all: template(db.from(db('visits').as('v'))),
    renamed: template(db.raw('select max(day) as since, sum(day) as n from visits')),
  });
  t.deepEqual((await get('/all.json')).json().results, [
    { id: time, day: '2024-05-01', at: '2024-05-01T10:00:00.000Z' },
  ]);
  t.is((await get('/renamed.csv')).text, `since,n\r\n2024-05-01,${time}\r\n`);
});

test.on('sqlite')("a stored number is read in the unit that the column's filter uses", async (t, db) => {
  await db.raw('create table people (born date, joined date, seen datetime, other date)');
  const [born, seconds] = [Date.parse('1970-01-15'), Date.parse('2024-05-01') / 1000];
  await db('people').insert({ born, joined: seconds, seen: seconds + 60, other: 20240501 });
  const filters = fields({
    born: 'date',
    joined: { type: 'date', storage: 'seconds' },
    seen: { type: 'datetime', epoch: 'seconds' },
  });
  for (const query of [db('people').where(filters), db.from(db('people').as('p')).where(filters)]) {
    const get = serve({ people: template(query) });
    const times = { born: '1970-01-15', joined: '2024-05-01', seen: '2024-05-01T00:01:00.000Z' };
    t.deepEqual((await get(`/people.json?${new URLSearchParams(times)}`)).json().results, [
      { ...times, other: 20240501 },
    ]);
  }
});

test('a file opens in a spreadsheet: formulas are text, and numbers are numbers', async (t, db) => {
  const get = serve({
    notes: template(db('notes').select('body as -body', 'amount').where('owner', 1).orderBy('id')),
  });
  const bytes = new Uint8Array(await (await get.open('/notes.csv')).arrayBuffer());
  t.deepEqual([...bytes.slice(0, 3)], [0xef, 0xbb, 0xbf]);
  t.deepEqual(new TextDecoder().decode(bytes).replace('10.50', '10.5').split('\r\n'), [
    "'-body,amount",
    `"'=1+1<img src=x onerror=alert(1)>""",-5.25`,
    '"Tea, ""milk""",10.5',
    '"é;=2+2",20.25',
    ',30.75',
    '',
  ]);
});

test.on('sqlite')(
  'each start of a formula gets an apostrophe, and a lone NULL keeps its row',
  async (t, db) => {
    for (const [text, cell] of [
      ...['+1', '-1+1', '@a', ' =1', '＝1'].map((one) => [one, `'${one}`]),
      ['\t1', `"'\t1"`],
      [null, '""'],
    ])
      t.is(
        (await serve({ one: template(db.raw('select ? as a', [text])) })('/one.csv')).text,
        `a\r\n${cell}\r\n`,
      );
  },
);

test('columns keep their order, and bytes and big counts can be written', async (t, db, { name }) => {
  const bytes = name === 'postgres' ? "decode('00ff', 'hex')" : "x'00ff'";
  const query = db('notes')
    .select(db.raw(`${bytes} as bytes`))
    .count('* as 2024');
  const get = serve({ notes: template(query) });
  t.is((await get('/notes.csv')).text, 'bytes,2024\r\n00ff,5\r\n');
  t.is(Number((await get('/notes.json')).json().results[0][2024]), 5);
});
