import test from 'ava';
import fc from 'fast-check';
import { fields, flag, ParamError, template, TemplateError } from 'knex-grinder';
import { plain, rowsOf, RUNS, SEED } from '../support/assertions.js';
import { seedComments } from '../support/data/comments.js';
import { postsBox, seedPosts } from '../support/data/posts.js';
import { offline, onDatabases, queriesOf, rolledBack } from '../support/databases.js';

const onEach = onDatabases(seedComments, seedPosts);

const open = fields({ score: 'integer', day: 'date', author_id: 'integer', body: 'string' });
const comments = (db, options) =>
  template(db('comments').select('id').where(open).orderBy(open), { key: 'id', ...options });
const idsOf = ({ edges }) => edges.map(({ node }) => node.id);

/** The specification's algorithm, over all the rows. `after` and `before` are positions. */
function bySpecification(all, { first, last, after, before }) {
  const between = all.slice(after === undefined ? 0 : after + 1, before);
  const firsts = between.slice(0, first);
  return {
    nodes: firsts.slice(Math.max(0, firsts.length - (last ?? Infinity))),
    hasNextPage: first === undefined ? before !== undefined : between.length > first,
    hasPreviousPage: last === undefined ? after !== undefined : between.length > last,
  };
}

const box = postsBox();
const QUERIES = {
  'a table, with ties and NULLs': (db) => [
    comments(db),
    ['', 'score', '-score', 'author_id_nulls_last,-day', '-author_id_nulls_last,score'],
  ],
  groups: (db) => [
    template(
      db('comments')
        .select('author_id')
        .count({ total: '*' })
        .groupBy('author_id')
        .orderBy(fields({ total: 'integer' })),
      { key: 'author_id' },
    ),
    ['total', '-total'],
  ],
  'raw SQL with its own LIMIT': (db) => [
    template(db.raw('select id, score from comments order by ? limit 6', [open]), { key: 'id' }),
    ['-score'],
  ],
  'a score that holds an offset': (db) => [
    template(db('posts').select('id').where(box).orderBy(box), { key: 'id', defaults: { search: 'lamp' } }),
    ['relevance'],
  ],
};

for (const [title, build] of Object.entries(QUERIES)) {
  onEach(`a connection follows the Relay specification: ${title}`, async (t, db) => {
    const [report, orders] = build(db);
    for (const order of orders) {
      const all = plain(rowsOf(await report.run({ order })));
      const walks = [{ first: 50 }, { last: 50 }].map((size) => report.connection({ order, ...size }));
      const cursors = (await Promise.all(walks)).map(({ edges }) => edges.map(({ cursor }) => cursor));
      // These are counted from the end.
      const { edges: lastEdges } = await report.connection({ order, last: all.length - 1 });
      cursors[1].splice(1, all.length, ...lastEdges.map(({ cursor }) => cursor));
      const maybe = (max) => fc.option(fc.nat({ max }), { nil: undefined, freq: 2 });
      const requests = fc
        .record({
          first: maybe(4),
          last: maybe(4),
          after: maybe(all.length - 1),
          before: maybe(all.length - 1),
          walk: fc.nat({ max: 1 }),
        })
        .filter(({ first, last }) => (first ?? last) !== undefined);
      for (const { walk, ...asked } of fc.sample(requests, { ...SEED, numRuns: RUNS / 5 })) {
        const [after, before] = [asked.after, asked.before].map((at) => cursors[walk][at]);
        const { edges, pageInfo } = await report.connection({ order, ...asked, after, before });
        const { startCursor, endCursor, ...flags } = pageInfo;
        const label = JSON.stringify({ order, walk, ...asked });
        t.deepEqual(
          { nodes: plain(edges.map(({ node }) => node)), ...flags },
          bySpecification(all, asked),
          label,
        );
        t.deepEqual(
          [startCursor, endCursor],
          [edges[0]?.cursor ?? null, edges.at(-1)?.cursor ?? null],
          label,
        );
      }
    }
  });
}

onEach('a connection and page() take each other’s cursors', async (t, db) => {
  const report = comments(db);
  const { meta } = await report.page('order=-score&per_page=3');
  t.is((await report.connection('order=-score&first=3')).pageInfo.endCursor, meta.next_cursor);
  const { pageInfo } = await report.connection({ last: 3 });
  const earlier = await report.page({ before: pageInfo.startCursor, per_page: 2 });
  t.like(earlier, { results: [{ id: 3 }, { id: 4 }], meta: { current_page: 2 } });
  t.deepEqual(idsOf(await report.connection({ before: earlier.meta.previous_cursor })), [1, 2]);
});

onEach('a walk backwards has each row once, also past text that is too long to seek by', async (t, db) => {
  await db.raw('create table notes (id integer primary key, body text)');
  await db('notes').insert(
    [...'abcdefg'].map((letter, i) => ({ id: i + 1, body: letter.repeat(i === 3 ? 900 : 1) })),
  );
  const report = template(db('notes').select('id').orderBy('body'), { key: 'id' });
  const seen = [];
  for (let before, more = true; more;) {
    const connection = await report.connection({ last: 2, before });
    seen.unshift(...idsOf(connection));
    ({ startCursor: before, hasPreviousPage: more } = connection.pageInfo);
  }
  t.deepEqual(seen, [1, 2, 3, 4, 5, 6, 7]);
});

onEach('a client can poll on from the last row', async (t, db) => {
  const report = comments(db);
  await rolledBack(db, async (transaction) => {
    const { endCursor: after } = (await report.connection({ last: 2 }, { transaction })).pageInfo;
    t.deepEqual(await report.connection({ after }, { transaction, count: true }), {
      edges: [],
      pageInfo: { hasNextPage: false, hasPreviousPage: true, startCursor: null, endCursor: null },
      totalCount: 7,
    });
    await transaction('comments').insert([{ id: 8 }, { id: 9 }]);
    await transaction('comments').where('id', 7).del();
    t.deepEqual(idsOf(await report.connection({ after }, { transaction })), [8, 9]);
  });
});

onEach('a connection counts only if it is asked to', async (t, db) => {
  const report = comments(db).with({ score_gt: 1 });
  await report.connection({ last: 2 });
  const sent = await queriesOf(db, async () => t.is((await report.connection({ last: 2 })).totalCount, null));
  t.is(sent.length, 1);
  t.notRegex(sent[0], /count\(/);
  t.is((await report.connection({ first: 0 }, { count: true })).totalCount, 5);
  t.is((await report.connection({ first: 1 }, { count: { max: 3 } })).totalCount, 3);
  t.is((await report.connection({ score: 99 }, { count: true })).totalCount, 0);
});

onEach('a connection follows the sizes, the keys and the root of its template', async (t, db) => {
  const sized = comments(db, { perPage: { default: 2, max: 3 } });
  t.deepEqual(idsOf(await sized.connection({ first: null, last: null, after: null, before: null })), [1, 2]);
  t.deepEqual(idsOf(await sized.connection('last=500')), [5, 6, 7]);
  t.deepEqual(idsOf(await comments(db, { defaults: { per_page: 1 } }).connection('')), [1]);
  t.deepEqual(idsOf(await comments(db, { root: 'q' }).connection('q[score]=3&last=1')), [5]);
  t.deepEqual(idsOf(await comments(db, { keys: { per_page: 'first' } }).connection('first=2')), [1, 2]);
  const declared = template(
    db('comments')
      .where(fields({ last: { column: 'body' } }))
      .pluck('id'),
    { key: 'id' },
  );
  t.like(await declared.connection('last=reply&first=5'), { edges: [{ node: 2 }] });
  const threads = template(db('comments').modify(flag('threads', (q) => q.whereNull('parent_id'))), {
    key: 'id',
  });
  t.deepEqual(idsOf(await threads.connection('threads=1&last=2')), [3, 5]);
});

onEach('a bad argument of a connection is named', async (t, db) => {
  const report = comments(db);
  const { endCursor } = (await report.connection('order=day&first=1')).pageInfo;
  const cases = [
    [report, 'first=-1', /^first .*0 or more/],
    [report, 'last=1.5', /^last /],
    [report, 'first=100000', /^first .*limit/],
    [report, 'after=nope', /^after is not a cursor/],
    [report, { before: endCursor }, /^before is a cursor from another sort/],
    [report, 'page=2', /^page is not a known parameter here/],
    [report.with({ per_page: 2 }), 'first=5', /^first is fixed by the server/],
  ];
  for (const [one, params, message] of cases)
    await t.throwsAsync(one.connection(params), { instanceOf: ParamError, message });
  await t.throwsAsync(report.page('first=2'), { message: /^first is not a known parameter/ });
});

test('a template that cannot be a connection says why', async (t) => {
  const db = offline();
  const cases = [
    [template(db('comments')), /the option key/],
    [template(db('comments').orderByRaw('random()'), { key: 'id' }), /random sort/],
    [comments(db, { unknown: 'apply' }), /unknown: 'apply'/],
    [comments(db).with({ offset: 5 }), /cannot start at a page or an offset/],
    [template(db('comments').del()), /needs a query builder that selects/],
  ];
  for (const [report, message] of cases)
    await t.throwsAsync(report.connection(''), { instanceOf: TemplateError, message });
  await t.throwsAsync(comments(db).connection('', { count: 5 }), {
    message: /^connection\(\) needs true or false/,
  });
});
