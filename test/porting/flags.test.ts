import test from 'ava';
import {
  choice,
  fields,
  flag,
  limit,
  many,
  optional,
  ParamError,
  period,
  placeholder,
  template,
  value,
} from 'knex-grinder';
import * as elasticsearch from 'knex-grinder/elasticsearch';
import {
  allPages,
  collect,
  expectIds,
  ids,
  misplaced,
  plain,
  refuses,
  sequence,
} from '../support/assertions.js';
import { seedComments } from '../support/data/comments.js';
import { offline, onDatabases, rolledBack } from '../support/databases.js';

const onEach = onDatabases(seedComments);

const threadsOnly = flag('threadsOnly', (q) => q.whereNull('parent_id'));
const includeArchived = flag('includeArchived', null, (q) => q.where('archived', false));
const commentIds = (db) => db('comments').select('comments.id');

/** Stands for `flag`, as an `if` in hand-written code would. */
const ifSent = (params) => (name, whenTrue, whenFalse) => (query) =>
  void (params[name] ? whenTrue : whenFalse)?.(query);

const COMBINATIONS = [{}, { a: true }, { b: true }, { a: true, b: true }, { a: false, b: true }];

const open = fields({ score: 'integer', author_id: 'integer' });

/** Queries with the flags `a` and `b`, each with a request that goes beside them. */
const LISTS = {
  'conditions and sorts': (db, when) => [
    db('comments')
      .select('id', 'score')
      .where(open)
      .modify(
        when(
          'a',
          (q) => q.whereNull('parent_id').orderBy('score', 'desc'),
          (q) => q.orderBy('day', 'desc'),
        ),
      )
      .modify(when('b', null, (q) => q.where('archived', false))),
    { score_gt: 1 },
  ],
  'an OR that the next condition must not take over': (db, when) => [
    db('comments')
      .select('id')
      .where('score', '>', 2)
      .modify(when('a', (q) => q.orWhere('id', 7)))
      .whereNotNull('parent_id')
      .where((q) =>
        q
          .where('id', '>', 1)
          .modify(when('b', null, (r) => r.orWhere('id', 1)))
          .where('id', '<>', 2),
      ),
    {},
  ],
  'a join and its column': (db, when) => [
    db('comments')
      .select('comments.id', 'score')
      .where(open)
      .modify(when('a', (q) => q.join('users', 'users.id', 'author_id').select('users.name as author')))
      .modify(when('b', (q) => q.whereExists(db('likes').whereRaw('comment_id = comments.id'))))
      .orderBy(open),
    { order: '-author_id' },
    'comments.id',
  ],
  'one flag within another, and within brackets': (db, when) => [
    db('comments')
      .select('id')
      .where((q) => q.where('score', '>', 4).modify(when('b', (inner) => inner.orWhere('author_id', 8))))
      .modify(
        when('a', (q) =>
          q.modify(
            when(
              'b',
              (r) => r.select('body'),
              (r) => r.where('archived', false),
            ),
          ),
        ),
      ),
    {},
  ],
  'one alias for two expressions': (db, when) => [
    db('comments')
      .select('id')
      .modify(
        when(
          'a',
          (q) => q.select({ rank_by: db.raw('id * -1') }),
          (q) => q.select({ rank_by: 'day' }),
        ),
      )
      .modify(when('b', null, (q) => q.where('id', '>', 1)))
      .orderBy('rank_by'),
    {},
  ],
  'a filter on one alias for two expressions': (db, when) => [
    db('comments')
      .select('author_id as id')
      .whereNotNull('author_id')
      .modify(
        when(
          'a',
          (q) => q.sum({ total: 'score' }),
          (q) => q.count({ total: '*' }),
        ),
      )
      .modify(when('b', (q) => q.max({ latest: 'id' })))
      .groupBy('author_id')
      .having(placeholder('total_gt', 'integer')),
    { total_gt: 2 },
    'author_id',
  ],
  'an alias that hides its own column': (db, when) => [
    db('comments')
      .select('id')
      .where(open)
      .modify(when('a', (q) => q.select(db.raw('0 - score as score'))))
      .modify(when('b', (q) => q.select(db.raw('id * 2 as twice')).orderBy('twice', 'desc')))
      .orderBy(open),
    { order: 'score', score_gt: 1 },
  ],
  'the key in both callbacks of a DISTINCT query': (db, when) => [
    db('comments')
      .distinct()
      .modify(
        when(
          'a',
          (q) => q.select('id'),
          (q) => q.select('id', 'body'),
        ),
      )
      .modify(when('b', (q) => q.join('likes', 'comment_id', 'id'))),
    {},
  ],
  'GROUP BY and HAVING': (db, when) => [
    db('comments')
      .select('comments.id')
      .modify(
        when('a', (q) =>
          q
            .join('likes', 'comment_id', 'comments.id')
            .count({ likes: '*' })
            .groupBy('comments.id')
            .modify(when('b', (r) => r.havingRaw('count(*) > 1'))),
        ),
      )
      .modify(when('b', null, (q) => q.where('archived', false))),
    {},
    'comments.id',
  ],
  'a subquery, a CTE and a union': (db, when) => [
    db
      .with(
        'chosen',
        db('comments')
          .select('id')
          .modify(when('a', (q) => q.whereNotNull('parent_id'))),
      )
      .select('id')
      .from('chosen')
      .modify(when('b', (q) => q.union(db('users').select('id')))),
    {},
  ],
  'raw SQL and placeholders in a callback': (db, when) => [
    db('comments')
      .select('id')
      .modify(
        when(
          'a',
          (q) => q.whereRaw('score >= ?', [value('least', 'integer')]),
          (q) => q.where(open),
        ),
      )
      .modify(when('b', (q) => q.where('day', '<', value('until', 'date')))),
    { least: 4, author_id: 7, until: '2025-04-02' },
  ],
};

for (const [title, build] of Object.entries(LISTS)) {
  onEach(`a flag gives the rows of an if: ${title}`, async (t, db) => {
    const [query, others, key = 'id'] = build(db, flag);
    const report = template(query, { key });
    for (const flags of COMBINATIONS) {
      const [byHand] = build(db, ifSent(flags));
      const expected = plain(await template(byHand, { key, unknown: 'ignore' }).run(others));
      const [params, label] = [{ ...others, ...flags }, JSON.stringify(flags)];
      t.deepEqual(plain(await report.run(params)), expected, label);
      t.deepEqual(plain(await report.grind(params)), expected, label);
      t.deepEqual(plain(await allPages(report, params, 2)), expected, label);
      t.deepEqual(plain(await collect(report.stream(report.toQueryString(params)))), expected, label);
      t.is(await report.count(params), expected.length, label);
    }
  });
}

const month = period('day', 'month');
const byMonth = (db) =>
  db('comments')
    .select({ month })
    .count({ total: '*' })
    .where(fields({ day: 'date' }))
    .groupBy(month);

const REPORTS = {
  'fixed dates': (db, when) =>
    byMonth(db)
      .modify(
        when(
          'a',
          (q) => q.where('day', '>=', '2025-04-01'),
          (q) => q.where('day', '<', '2025-06-01'),
        ),
      )
      .where((q) => q.modify(when('b', (inner) => inner.where('day', '>=', '2025-05-01')))),
  'a group and a measure': (db, when) =>
    byMonth(db)
      .modify(when('a', (q) => q.select('author_id').groupBy('author_id').orderBy('author_id')))
      .modify(when('b', (q) => q.sum({ points: 'score' }))),
  'a date in ON': (db, when) =>
    byMonth(db)
      .modify(
        when('a', (q) =>
          q.join('users', (on) => on.on('users.id', 'author_id').onVal('day', '<', '2025-05-01')),
        ),
      )
      .modify(when('b', (q) => q.whereNull('parent_id'))),
};

for (const [title, build] of Object.entries(REPORTS)) {
  onEach(`series, comparisons and totals follow a flag: ${title}`, async (t, db) => {
    const report = template(build(db, flag));
    const answersOf = async (one, flags) => ({
      series: plain(await one.series({ ...flags, day: '2025' }, { fill: 0 })),
      compared: plain(await one.compare({ ...flags, day: '2025-Q2' }, 'day')),
      totals: await one.totals(flags, { total: 'sum' }),
    });
    for (const flags of COMBINATIONS)
      t.deepEqual(
        await answersOf(report, flags),
        await answersOf(template(build(db, ifSent(flags))), {}),
        JSON.stringify(flags),
      );
  });
}

onEach('a range in a callback is compared only if that is picked, also by with()', async (t, db) => {
  const inRange = flag('dated', (q) =>
    q.whereBetween('day', [value('from', 'date'), value('until', 'date')]),
  );
  const report = template(db('comments').count({ total: '*' }).modify(inRange));
  const params = { from: '2025-04-01', until: '2025-06-30' };
  for (const range of ['day', ['from', 'until']]) {
    const [{ current, previous }] = (await report.with({ dated: true }).compare(params, range)).rows;
    t.deepEqual([Number(current.total), Number(previous.total)], [3, 4]);
    await t.throwsAsync(report.compare(params, range), { instanceOf: ParamError, message: /range/ });
  }
});

onEach('a series refuses the HAVING of a flag only when it is on', async (t, db) => {
  const report = template(byMonth(db).modify(flag('busy', (q) => q.havingRaw('count(*) > 1'))));
  t.is((await report.series('day=2025')).length, 12);
  await t.throwsAsync(report.series('day=2025&busy=1'), { instanceOf: ParamError, message: /^busy cannot/ });
});

onEach('a flag takes booleans, checkboxes, defaults and with()', async (t, db) => {
  const report = template(commentIds(db).modify(threadsOnly).modify(includeArchived));
  await expectIds(t, report, [
    ['', [1, 2, 5, 6, 7]],
    ['threadsOnly=&includeArchived=false', [1, 2, 5, 6, 7]],
    ['threadsOnly=on', [1, 5]],
    ['threadsOnly=0&threadsOnly=1&includeArchived=yes', [1, 3, 5]],
    [{ filter: { threadsOnly: true } }, [1, 5]],
  ]);
  refuses(t, report, 'threadsOnly=maybe', /threadsOnly.*true or false/);
  refuses(t, report, { or: [{ threadsOnly: true }, { includeArchived: true }] }, /cannot be used under OR/);
  const usual = template(commentIds(db).modify(threadsOnly), { defaults: { threadsOnly: true } });
  await expectIds(t, usual, [
    ['', [1, 3, 5]],
    ['threadsOnly=false', [1, 2, 3, 4, 5, 6, 7]],
  ]);
  t.is(usual.toQueryString('threadsOnly=no'), 'threadsOnly=false');
  const fixed = report.with({ includeArchived: false });
  t.deepEqual(await ids(fixed, 'threadsOnly=1'), [1, 5]);
  refuses(t, fixed, 'includeArchived=1', /is fixed by the server/);
});

onEach('a flag works in a relation, in optional() and as a subquery of raw SQL', async (t, db) => {
  const others = flag('own', null, (q) => q.whereRaw('user_id <> comments.author_id'));
  const likes = many(db('likes').whereRaw('comment_id = comments.id').modify(others), { user_id: 'integer' });
  await expectIds(t, template(commentIds(db).where(fields({ likes }))), [
    ['likes_user_id=8', [1]],
    ['likes_user_id=8&own=1', [1, 2, 5]],
  ]);
  const byAuthor = optional((q) =>
    q.join('users', 'users.id', 'author_id').where(placeholder('name')).modify(includeArchived),
  );
  await expectIds(t, template(commentIds(db).modify(byAuthor)), [
    ['', [1, 2, 3, 4, 5, 6, 7]],
    ['name=Cedar', [1, 7]],
    ['name=Cedar&includeArchived=1', [1, 3, 7]],
  ]);
  const raw = template(db.raw('select id from ? as c order by id', [commentIds(db).modify(threadsOnly)]));
  t.deepEqual(plain((await raw.page('threadsOnly=1')).results), [{ id: 1 }, { id: 3 }, { id: 5 }]);
});

onEach('what a flag adds can be sorted, filtered and counted only with it', async (t, db) => {
  const usable = fields({ author: 'string', writer: { type: 'string', column: 'users.name' } });
  const withAuthor = flag('withAuthor', (q) =>
    q
      .join('users', 'users.id', 'author_id')
      .select('users.name as author')
      .where(fields({ score: 'integer' })),
  );
  const report = template(commentIds(db).modify(withAuthor).where(usable).orderBy(usable), {
    key: 'comments.id',
    defaults: { order: 'author' },
  });
  t.deepEqual(await sequence(report, 'withAuthor=1&writer_not_eq=Birch'), [2, 5, 1, 3, 7]);
  t.deepEqual(await sequence(report, 'score=3'), [1, 2, 3, 4, 5, 6, 7]);
  refuses(t, report, 'order=author', /cannot sort by author unless withAuthor is true/);
  refuses(t, report, 'writer=Ash', /writer cannot be used unless withAuthor is true/);
  t.deepEqual(await report.facets('', ['writer', 'score']), { writer: [], score: [] });
  t.deepEqual(await report.facets('withAuthor=1&score=3', ['writer', 'score'], { size: 1 }), {
    writer: [{ value: 'Ash', count: 2 }],
    score: [{ value: 3, count: 2 }],
  });
  t.deepEqual(await report.totals('', { author: 'count' }), {});
  const allOrId = template(db('users').modify(flag('brief', (q) => q.select('id'))));
  t.deepEqual(await allOrId.totals('', { id: 'sum' }), { id: 24 });
});

onEach('a request cannot switch off a fixed or a required condition', async (t, db) => {
  const author = placeholder('author_id', 'integer');
  const byAuthor = (q) => q.where(author);
  const fixed = (query) => template(query).with({ author_id: 7 });
  const switchesOff = /flag\('all'\) at .* lets a request switch off/;
  misplaced(t, () => fixed(commentIds(db).modify(flag('all', null, byAuthor))).grind(''), switchesOff);
  misplaced(t, () => fixed(commentIds(db).modify(flag('all', (q) => q.where(open)))).grind(''), switchesOff);
  const required = flag('all', null, (q) => q.where(placeholder('score', { required: true })));
  misplaced(t, () => template(commentIds(db).modify(required)).grind('score=3'), switchesOff);
  misplaced(
    t,
    () => template(db('comments').where('id', 1).modify(required).del()).grind('score=3'),
    switchesOff,
  );
  const nested = template(commentIds(db).modify(flag('all', null, includeArchived)));
  misplaced(t, () => nested.with({ includeArchived: false }).grind(''), switchesOff);
  const scope = choice('scope', { roots: db.raw('parent_id is null') });
  const scoped = template(commentIds(db).modify(flag('all', null, (q) => q.where(scope))));
  misplaced(t, () => scoped.with({ scope: 'roots' }).grind(''), switchesOff);
  for (const add of [(q) => q.orWhere('score', 3), (q) => q.whereRaw('score = 1 or score = 3')])
    misplaced(t, () => fixed(commentIds(db).where(author).modify(flag('all', add))).grind(''), /adds an OR/);

  t.deepEqual(
    await ids(fixed(commentIds(db).modify(flag('all', null, byAuthor))).with({ all: false })),
    [1, 3, 7],
  );
  const inBoth = flag('roots', (q) => q.where(author).whereNull('parent_id'), byAuthor);
  t.deepEqual(await ids(fixed(commentIds(db).modify(inBoth)), 'roots=1'), [1, 3]);
  const inBrackets = (q) =>
    q.where('score', 1).modify(flag('high', (inner) => inner.orWhere('score', '>', 7)));
  t.deepEqual(await ids(fixed(commentIds(db).where(author).where(inBrackets)), 'high=1'), [3, 7]);
  const mine = template(commentIds(db).modify(flag('mine', (q) => q.where('author_id', value('me')))));
  await expectIds(t, mine.with({ me: 8 }), [
    ['mine=1', [2, 5]],
    ['', [1, 2, 3, 4, 5, 6, 7]],
  ]);
});

onEach('a flag cannot take the WHERE from a write', async (t, db) => {
  const losesWhere = /the write would lose its WHERE/;
  refuses(t, template(db('comments').modify(threadsOnly).del()), '', losesWhere);
  refuses(t, template(db('comments').modify(includeArchived).del()), 'includeArchived=1', losesWhere);
  const checked = flag('checked', (q) => q.where('score', value('score', 'integer')));
  const edit = template(
    db('comments').where(placeholder('id', 'integer')).modify(checked).update({ body: 'x' }),
  );
  refuses(t, edit, 'id=1&checked=1', /score is required/);
  await rolledBack(db, async (transaction) => {
    t.is(Number(await edit.run('id=1&checked=1&score=4', { transaction })), 0);
    t.is(Number(await edit.run('id=2', { transaction })), 1);
    t.deepEqual(await transaction('comments').where('body', 'x').pluck('id'), [2]);
  });
});

test('a flag is described, and explained', (t) => {
  const report = template(commentIds(offline()).modify(threadsOnly).modify(includeArchived));
  t.like(report.describe(), [
    {
      name: 'threadsOnly',
      kind: 'flag',
      type: 'boolean',
      required: false,
      clause: 'where',
      label: 'Threads Only',
    },
    { name: 'includeArchived', kind: 'flag', clause: 'where' },
  ]);
  t.like(report.explain('threadsOnly=1'), { filled: ['threadsOnly'], dropped: ['includeArchived'] });
  t.truthy(report.jsonSchema().properties.includeArchived);
  t.is(report.checkedBy(threadsOnly), report);
});

test('what a flag cannot do is a TemplateError', (t) => {
  const db = offline();
  const modified = (add) => () => template(commentIds(db).modify(flag('on', add)));
  const aliased = commentIds(db).modify(flag('on', (q) => q.select({ score: 'id' })));
  misplaced(t, () => template(aliased.orderBy('score')), /only flag\('on'\) adds/);
  misplaced(t, () => commentIds(db).join('likes', threadsOnly), /Pass it to the .modify\(\)/);
  misplaced(
    t,
    () => elasticsearch.template({ query: { bool: { filter: [threadsOnly] } } }),
    /cannot stand in a search body/,
  );
  misplaced(t, () => flag('on', null), /needs a callback/);
  misplaced(t, () => flag('on', 'parent_id is null'), /needs a callback/);
  misplaced(t, () => flag('a b', () => {}), /needs a name/);
  misplaced(
    t,
    modified((q) => q.limit(3)),
    /sets the query's limit/,
  );
  misplaced(t, modified(limit('top')), /sets the query's limit/);
  misplaced(
    t,
    modified((q) => q.del()),
    /can only add clauses/,
  );
  misplaced(
    t,
    modified((q) => q.clearOrder()),
    /calls clearOrder\(\)/,
  );
  misplaced(
    t,
    modified((q) => q.orderBy(open)),
    /is a sort within flag\('on'\)/,
  );
  misplaced(t, () => template(commentIds(db).modify(flag('page', () => {}))), /has a reserved name/);
});
