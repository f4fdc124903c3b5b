// Pages, cursors and streams on a search engine.
import { createHash } from 'node:crypto';
import { fromAgGrid } from 'knex-grinder/clients';
import { fields, ParamError, placeholder as p, search, TemplateError } from 'knex-grinder/elasticsearch';
import { ascending } from '../../support/assertions.js';
import { expectPages, idsOf, pagesBackward, pagesForward, rowsIn, streamed, times } from './paging.js';
import { KEYWORD, withIndex } from './servers.js';

/** For each type: some values in ascending order. */
const ORDERED = {
  keyword: ['', 'Z', 'a', '\uffe0', '😀'],
  long: [-(2n ** 62n) - 1n, -(2n ** 62n), 2n ** 60n, 2n ** 60n + 1n, 2n ** 63n - 2n].map(String),
  integer: [-5, 0, 7],
  float: [-1.1, 0.1, 3e30],
  half_float: [-1.1, 0.1, 300],
  double: [-1e300, 0.1, 0.30000000000000004],
  boolean: [false, true],
  date: ['1901-01-01', '2024-03-10T00:00:00.001Z', '9999-01-01'],
  date_nanos: [
    '2024-03-10T00:00:00.000000001Z',
    '2024-03-10T00:00:00.000000002Z',
    '2024-03-10T00:00:00.001Z',
  ],
  ip: ['9.0.0.1', '10.0.0.1', '2001:db8::1'],
};

/** The ids in the order of their ranks, which are `undefined` for no value. */
function inOrder(ranks, direction, nulls) {
  const placeOf = (rank) =>
    rank === undefined ? { first: -99, last: 99 }[nulls] : { asc: rank, desc: -rank }[direction];
  return times(ranks.length, (i) => i + 1).sort((a, b) => placeOf(ranks[a - 1]) - placeOf(ranks[b - 1]));
}

withIndex('cursors go both ways through ties and missing values, for each type', async (t, index) => {
  const rankOf = (i, values) => (i % 4 === 1 ? undefined : (100 - i) % values.length);
  const valuesOf = (i) =>
    Object.fromEntries(Object.entries(ORDERED).map(([type, values]) => [type, values[rankOf(i, values)]]));
  const types = Object.fromEntries(Object.keys(ORDERED).map((type) => [type, { type }]));
  const { make } = await index(
    { ...types, child: { type: 'nested', properties: types } },
    times(14, (i) => ({ ...valuesOf(i), child: valuesOf(i) })),
  );
  const columns = [
    ...Object.keys(ORDERED),
    'child.long',
    'child.integer',
    'child.date',
    'child.keyword',
    'child.double',
  ];
  for (const name of columns) {
    const report = make({ sort: [p('x', { column: name })] });
    const ranks = times(14, (i) => rankOf(i, ORDERED[name.replace('child.', '')]));
    for (const [direction, nulls] of [
      ['asc', 'last'],
      ['desc', 'last'],
      ['asc', 'first'],
      ['desc', 'first'],
    ]) {
      const params = { order: `x_${direction}${nulls === 'first' ? '_nulls_first' : ''}`, per_page: 3 };
      const pages = await pagesForward(report, params);
      t.deepEqual(idsOf(rowsIn(pages)), inOrder(ranks, direction, nulls), `${name} ${params.order}`);
      t.deepEqual(
        rowsIn(await pagesBackward(report, params, pages.at(-1))),
        rowsIn(pages),
        `${name} ${params.order}`,
      );
    }
  }
  const extremes = (total) =>
    make({}).totals('', Object.fromEntries(Object.keys(ORDERED).map((type) => [type, total])));
  const endsOf = (at) =>
    Object.fromEntries(Object.entries(ORDERED).map(([type, values]) => [type, values.at(at)]));
  t.deepEqual(await extremes('min'), { ...endsOf(0), date: '1901-01-01T00:00:00Z' });
  t.deepEqual(await extremes('max'), { ...endsOf(-1), date: '9999-01-01T00:00:00Z' });
  const counted = Object.keys(ORDERED).filter((type) => !['date', 'date_nanos'].includes(type));
  const facets = await make({ query: fields(Object.fromEntries(counted.map((type) => [type, {}]))) }).facets(
    '',
    counted,
  );
  for (const type of counted)
    t.deepEqual(facets[type].map(({ value }) => value).sort(), [...ORDERED[type], null].sort(), type);
});

withIndex(
  'a document with several values keeps its place in both directions, with a mapping or without',
  async (t, index) => {
    const { make } = await index(
      { at: { type: 'date' } },
      times(12, (i) => (i % 3 ? { n: [i % 4, 9 - i], at: i * 1e9, ok: i % 2 === 0 } : {})),
    );
    for (const options of [{}, { mapping: undefined }])
      for (const order of ['n', '-n', 'at', '-ok']) {
        const report = make({ sort: [fields({ n: 'integer', at: 'datetime', ok: 'boolean' })] }, options);
        const pages = await pagesForward(report, { order, per_page: 2 });
        t.deepEqual(rowsIn(pages), (await report.page({ order })).results, order);
        t.deepEqual(
          rowsIn(await pagesBackward(report, { order, per_page: 2 }, pages.at(-1))),
          rowsIn(pages),
          order,
        );
      }
  },
);

withIndex('the body of grind() can sort by nanoseconds when many documents lack them', async (t, index) => {
  const { make, send } = await index(
    { at: { type: 'date_nanos' } },
    times(60, (i) => ({ at: i < 2 ? 1.7e12 + i : null })),
  );
  const report = make({ sort: [p('at')] });
  for (const [order, ids] of [
    ['at_nulls_first', [3, 4, 5]],
    ['-at', [2, 1, 3]],
  ]) {
    const answer = await send({ ...report.grind({ order, per_page: 3 }), track_total_hits: false });
    t.deepEqual(
      (answer.body ?? answer).hits.hits.map(({ _source }) => _source.id),
      ids,
    );
  }
});

withIndex('while others write, a row whose sort values stay comes once', async (t, index) => {
  const { make, write } = await index(
    {},
    times(30, (i) => ({ n: i % 2 })),
  );
  let added = 100;
  const update = ({ results }) => write([...results, { id: added++, n: -1 }]);
  const pages = await pagesForward(make({ sort: [p('n')] }), { order: 'n', per_page: 4 }, update);
  t.deepEqual(
    ascending(idsOf(rowsIn(pages))),
    times(30, (i) => i + 1),
  );
});

withIndex('past the result window', async (t, index) => {
  const documents = times(10_500, (i) => ({
    n: i % 5 ? i % 7 : null,
    title: `lamp ${'oak '.repeat(i % 3)}`,
  }));
  const { make, send, sent, write } = await index({}, documents);
  const box = search(['title']);
  const report = make({ query: box, sort: [box, p('n')] });
  const last = await report.page('page=10&per_page=1000', { count: false });
  t.deepEqual([sent.length, last.results.at(-1).id, last.meta.has_next_page], [1, 10_000, true]);
  const rest = await report.page({ per_page: 1000, after: last.meta.next_cursor });
  t.like(rest.meta, {
    total_record_count: 10_500,
    total_is_exact: true,
    current_page: 11,
    has_next_page: false,
  });
  t.like((await report.page('', { count: { max: 10_499 } })).meta, {
    total_record_count: 10_499,
    total_is_exact: false,
  });
  t.like((await report.page('', { count: { max: 10_500 } })).meta, { total_is_exact: true });
  await t.throwsAsync(report.page('page=11&per_page=1000'), { instanceOf: ParamError, message: /lastRow/ });
  const wide = make({}, { limits: { perPage: 10_000 } });
  const { meta } = await wide.page('per_page=1');
  t.true((await wide.page({ per_page: 10_000, after: meta.next_cursor })).meta.has_next_page);

  const ranks = documents.map(({ n }) => n ?? undefined);
  t.deepEqual(idsOf(await streamed(report, 'order=-n')), inOrder(ranks, 'desc', 'last'));
  await t.throwsAsync(streamed(make({}, { key: undefined }), ''), {
    instanceOf: TemplateError,
    message: /option key/,
  });

  const params = { search: 'lamp', order: 'n,relevance', per_page: 1000 };
  const best = await streamed(report, params);
  const deepest = await report.page({ ...params, page: 10 });
  t.deepEqual(best.slice(9_000, 10_000), deepest.results);
  await t.throwsAsync(report.page({ ...params, after: deepest.meta.next_cursor }), {
    instanceOf: ParamError,
    message: /lastRow/,
  });
  // Each write changes every score.
  let added = 20_000;
  const amidWrites = (body) => write(times(50, () => ({ id: added++, title: 'rug' }))).then(() => send(body));
  t.deepEqual(
    ascending(idsOf(await streamed(make({ query: box }, { send: amidWrites }), 'search=lamp'))),
    times(10_500, (i) => i + 1),
  );
});

withIndex('the best hits come first if there is search text, and else the key decides', async (t, index) => {
  const titles = ['rug', 'oak lamp with a long name', 'lamp lamp', 'lamp'];
  const { make } = await index(
    { tag: KEYWORD },
    titles.map((title, i) => ({ title, tag: i === 3 ? 'new' : 'old', likes: i })),
  );
  const [box, filters] = [search(['title']), fields({ tag: {}, likes: {} })];
  const body = { query: { bool: { must: [box], filter: [filters] } }, sort: [box, filters] };
  const scored = make(body, { row: ({ _id, _score }) => ({ id: Number(_id), _score }) });
  const scores = async (params) => (await scored.page(params)).results.map(({ _score }) => _score);
  for (const order of ['', 'relevance']) {
    const found = await scores({ search: 'lamp', order });
    t.deepEqual(
      found,
      found.toSorted((a, b) => b - a),
    );
    t.true(found.length === 3 && found[0] > found[2]);
    t.deepEqual((await scores('search=lamp&order=relevance_asc')).reverse(), found);
  }
  const report = make(body, { defaults: { order: 'relevance' } });
  await expectPages(t, report, [
    ['', [1, 2, 3, 4]],
    ['search=-rug', [2, 3, 4]],
    ['search=lamp&order=-likes', [4, 3, 2]],
  ]);
  await expectPages(t, make({ query: filters }), [[{ or: [{ tag: 'new' }, { likes_gte: 2 }] }, [3, 4]]]);
  await expectPages(t, make({ query: { function_score: { field_value_factor: { field: 'likes' } } } }), [
    ['', [4, 3, 2, 1]],
  ]);
  const pages = await pagesForward(report, { search: 'lamp', per_page: 1 });
  t.deepEqual(rowsIn(pages), await streamed(report, 'search=lamp'));
  t.deepEqual(
    rowsIn(await pagesBackward(report, { search: 'lamp', per_page: 1 }, pages.at(-1))),
    rowsIn(pages),
  );
  const grid = {
    startRow: 1,
    endRow: 3,
    sortModel: [{ colId: 'likes', sort: 'desc' }],
    filterModel: { tag: { filterType: 'text', type: 'equals', filter: 'OLD' } },
  };
  await expectPages(t, report, [[fromAgGrid(grid), [2, 1]]]);
});

withIndex(
  'min_score narrows counts and totals, and a page has the body’s own aggregations',
  async (t, index) => {
    const { make } = await index(
      {},
      times(9, (i) => ({ likes: i })),
    );
    const query = { function_score: { field_value_factor: { field: 'likes' } } };
    const report = make({
      query,
      min_score: 6,
      post_filter: p('likes_lt'),
      sort: [p('likes')],
      aggs: { most: { max: { field: 'likes' } } },
      size: 1,
    });
    const { results, meta, aggregations } = await report.page('likes_lt=8&order=likes');
    t.deepEqual([idsOf(results), meta.total_record_count, aggregations.most.value], [[7], 2, 8]);
    t.deepEqual([await report.count('likes_lt=8'), await report.count('')], [2, 3]);
    t.deepEqual(await report.totals('likes_lt=8', { likes: 'sum', id: 'count' }), { likes: 13, id: 2 });
    t.deepEqual(await report.totals('likes_lt=0', { likes: 'sum', id: 'max' }), { likes: null, id: null });
  },
);

withIndex('facets are exact when each shard has other commonest values', async (t, index) => {
  const { make } = await index(
    { tag: KEYWORD },
    times(3_000, (i) => ({ tag: `t${(i * i) % 1_009}` })),
  );
  const counts = new Map();
  for (const tag of times(3_000, (i) => `t${(i * i) % 1_009}`)) counts.set(tag, (counts.get(tag) ?? 0) + 1);
  const expected = [...counts].sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1)).slice(0, 3);
  const { tag } = await make({ query: p('tag') }).facets('', ['tag'], { size: 3 });
  t.deepEqual(
    tag.map(({ value, count }) => [value, count]),
    expected,
  );
});

withIndex('facets count the hits of the developer’s own should', async (t, index) => {
  const { make } = await index(
    {},
    times(12, (i) => ({ n: i % 4, ok: i < 9 })),
  );
  const should = [{ term: { n: 1 } }, { range: { n: { gte: 1, lte: 2 } } }];
  for (const minimum_should_match of [undefined, 0, 1, 2, '25%', '-1'])
    for (const others of [{}, { filter: { term: { ok: true } } }, { must_not: { term: { ok: true } } }]) {
      const report = make({
        query: { bool: { should, minimum_should_match, ...others } },
        post_filter: p('n'),
      });
      const { n } = await report.facets('n=3', ['n']);
      for (const value of [0, 1, 2])
        t.is(
          n.find((facet) => facet.value === value)?.count ?? 0,
          await report.count({ n: value }),
          JSON.stringify([minimum_should_match, others]),
        );
    }
});

withIndex('a key that repeats is an error, and so is a cursor that was changed', async (t, index) => {
  const { make } = await index(
    {},
    times(4, (i) => ({ n: i >> 1 })),
  );
  await t.throwsAsync(make({}, { key: 'n' }).page('per_page=1'), {
    instanceOf: TemplateError,
    message: /not unique/,
  });
  const report = make({ sort: [p('n')] });
  const after = (await report.page('per_page=1')).meta.next_cursor;
  await t.throwsAsync(report.page({ after, order: 'n' }), {
    instanceOf: ParamError,
    message: /another sort/,
  });
  for (const forged of [null, ['T', 'abc'], ['T', '9'.repeat(19)], ['N', '1e400'], ['x', '1']]) {
    const members = JSON.parse(Buffer.from(after.split('.')[1], 'base64url').toString()).with(2, [forged]);
    const text = `1.${Buffer.from(JSON.stringify(members)).toString('base64url')}`;
    const cursor = `${text}.${createHash('sha256').update(text).digest('base64url').slice(0, 11)}`;
    await t.throwsAsync(report.page({ after: cursor }), { instanceOf: ParamError, message: /not a cursor/ });
  }
});
