// Everything that is printed for SQL Server, Oracle and MySQL goes through a grammar of that dialect.
import { antlr4tsSQL, SQLDialect } from 'antlr4ts-sql';
import test from 'ava';
import { choice, fields, limit, period, placeholder, search, template, value } from 'knex-grinder';
import { relationsOf } from '../../support/data/music.js';
import { SAMPLE_FIELDS, UUID } from '../../support/data/samples.js';
import { answering, someRows } from '../../support/serverless.js';

const GRAMMARS = { mssql: SQLDialect.TSQL, oracledb: SQLDialect.PLSQL, mysql2: SQLDialect.MYSQL };

function faultsIn(client, sql) {
  const faults = [];
  const listeners = [
    {
      syntaxError: (_recogniser, _symbol, _line, at, message) =>
        faults.push(`${at}: ${message.slice(0, 80)}`),
    },
  ];
  const grammar = new antlr4tsSQL(GRAMMARS[client]);
  // The driver of MySQL puts the values into the text.
  const tokens = grammar.getTokens(`${client === 'mysql2' ? sql.replaceAll('?', '1') : sql};`, listeners);
  grammar.getParseTree(grammar.getParser(tokens, listeners));
  return tokens.LA(1) === -1 ? faults : [...faults, 'stopped early'];
}

const EXAMPLES = {
  string: ['a', 'é%'],
  integer: [3, '9007199254740993'],
  number: [1.5, '0.12345678901234567890'],
  boolean: [true],
  date: ['2024-02-29'],
  datetime: ['2024-02-29', '2024-02-29T10:00:00.5Z'],
  time: ['10:00'],
  uuid: [UUID],
};

async function conditions(db) {
  const report = template(
    db('t')
      .where(fields({ ...SAMPLE_FIELDS, clock: 'time' }))
      .where(search(['a', 'b'])),
  );
  for (const { name, type, choices, predicates } of report.describe()) {
    for (const suffix of predicates.filter((one) => !/_(any|all)$/.test(one))) {
      for (const one of /null|blank|true|false/.test(suffix)
        ? [true]
        : (choices?.slice(0, 1) ?? EXAMPLES[type]))
        await report.run({
          [name === 'search' ? name : `${name}_${suffix}`]: /between|in$/.test(suffix) ? [one, one] : one,
        });
    }
  }
  await report.run({ or: [{ clock_in: [] }, { not: { clock_null: true, clock_gt: '10:00' } }] });
  await template(db('t').whereIn('id', value('ids', 'integer')).modify(limit('n')).offset(value('o'))).run(
    'ids=[]&n=1&o=2',
  );
}

async function relations(db) {
  const { albums, artist } = relationsOf(db);
  const open = fields({ albums, artist });
  const report = template(db('artists').where(open).orderBy(open));
  await report.run(
    'albums_title=a&albums_tracks_seconds_sum_gt=3&albums_count=0&order=-albums_count,artist_name',
  );
  await report.run({
    albums: { every: { year_gt: 1 }, none: { tracks_null: true } },
    artist_name_null: true,
  });
}

async function periods(db) {
  for (const type of ['date', 'datetime']) {
    const units = ['day', 'week', 'month', 'quarter', 'year'];
    const by = choice(
      'by',
      Object.fromEntries(units.map((unit) => [`its_${unit}`, period('at', unit, type)])),
    );
    const report = template(db('t').select(by).count('* as n').groupBy(by).orderBy(by).modify(limit('top')));
    for (const unit of units) await report.run(`by=its_${unit}&order=its_${unit}&top=3`);
    // A zone with few changes of its clocks keeps the CASE short enough for these parsers.
    await report.using({ timeZone: 'Asia/Kolkata' }).run('by=its_month');
  }
}

async function pages(db) {
  const open = fields({ id: 'integer', name: 'string' });
  const queries = [
    db('t').where(open),
    db('t').select('t.*').join('u', 'u.t_id', 't.id').where(open),
    db('t').select('id', 'name').count('*').where(open).groupBy('id', 'name'),
    db('t').distinct('id', 'name').where(open),
    db('t').select('id', 'name').where(open).union(db('u').select('id', 'name').where(open)),
    db.with('c', db('t').where(open)).select('id', 'name').from('c').limit(30),
  ];
  for (const query of queries) {
    for (const key of [undefined, 'id']) {
      const report = template(query.clone().orderBy(open), { key, perPage: 2 });
      for (const params of ['', 'page=2', 'id_gt=1&order=name_nulls_last']) await report.page(params);
      await report.totals('', { id: 'max' });
      await report.facets('', ['name']);
      const { next_cursor: cursor } = (await report.page('order=-name')).meta;
      for (const way of cursor ? ['after', 'before'] : [])
        await report.page({ order: '-name', [way]: cursor });
    }
  }
  await template(db.raw('select id, name from t where ? order by ?', [placeholder('id_gt'), open])).page(
    'id_gt=1&page=2',
  );
}

for (const client of Object.keys(GRAMMARS)) {
  test(`the grammar of ${client} refuses what is not its SQL`, (t) => {
    for (const sql of [
      'select a from t where',
      'select a from t where a in ()',
      client === 'mysql2' ? 'select [a] from [t]' : 'select a from t limit 1 offset 2',
    ])
      t.notDeepEqual(faultsIn(client, sql), [], sql);
  });

  // The grammar of MySQL has no window functions, which came with version 8.
  const withoutWindow = (sql) => (client === 'mysql2' ? sql.replaceAll(' over ()', '') : sql);

  for (const exercise of [conditions, relations, periods, pages]) {
    test(`${exercise.name} parse as ${client}`, async (t) => {
      const { db, sent } = answering(client, someRows(['id', 'name']));
      await exercise(db);
      const faulty = [...new Set(sent.map(({ sql }) => withoutWindow(sql)))].flatMap((sql) =>
        faultsIn(client, sql)
          .slice(0, 1)
          .map((fault) => `${fault} in ${sql}`),
      );
      t.deepEqual(faulty, []);
      t.true(sent.length > 1);
    });
  }
}
