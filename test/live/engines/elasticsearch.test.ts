// Requests on Elasticsearch and OpenSearch: conditions, times and text.
import fc from 'fast-check';
import { fields, placeholder as p, search, template, value } from 'knex-grinder/elasticsearch';
import * as text from 'knex-grinder/text';
import { ascending, SEED } from '../../support/assertions.js';
import { COMPARISONS } from '../../support/trees.js';
import {
  COMMON_LEAVES,
  compareWithSqlite,
  documents,
  NULL_LEAVES,
  SPEC,
  TEXT_RANGE_LEAVES,
} from './parity.js';
import { inTurn, KEYWORD, onEngines } from './servers.js';
import { checkSeveralValues, SEVERAL_VALUES } from './several-values.js';

const DATE = { type: 'date' };
const LEAVES = [...COMMON_LEAVES, ...NULL_LEAVES, ...TEXT_RANGE_LEAVES];
const typesWith = (words) => ({
  tag: words,
  note: words,
  n: { type: 'long' },
  ok: { type: 'boolean' },
  time: DATE,
});

async function expectHits(t, find, query, cases, options) {
  const report = template({ query }, options);
  for (const [params, ids] of cases)
    t.deepEqual(ascending(await find(report.grind(params))), ids, JSON.stringify(params).slice(0, 200));
}

onEngines('a body gives the rows that SQLite gives', async (t, index) => {
  const find = await index(typesWith(KEYWORD), documents);
  const report = template({ query: fields(SPEC) });
  // A search matches words there and pieces of words in SQL, so it is left out.
  await compareWithSqlite(t, LEAVES, (requests) => inTurn(requests, (one) => find(report.grind(one))), ['']);
});

onEngines('Lucene syntax in query_string gives the rows that SQLite gives', async (t, index) => {
  const find = await index(typesWith({ ...KEYWORD, normalizer: 'lowercase' }), documents);
  const report = text.template(text.lucene`${text.where(fields(SPEC), search(['tag', 'note']))}`);
  await compareWithSqlite(t, LEAVES, (requests) =>
    inTurn(requests, (one) => find({ query: { query_string: { query: report.grind(one).query } } })),
  );
});

onEngines(
  'one value meets both ends of a range, and no document matches a condition and its NOT',
  async (t, index) => {
    const find = await index({ days: DATE, tenant: KEYWORD }, SEVERAL_VALUES);
    await checkSeveralValues(t, {}, (...conditions) => {
      const report = template({ query: { bool: { filter: conditions } } });
      return { report, find: async (body) => ascending(await find(body)) };
    });
  },
);

onEngines('a day or a month in a value() is all of its times', async (t, index) => {
  const times = [
    '2024-03-10T00:00:00Z',
    '2024-03-10T23:59:59.999Z',
    '2024-03-11T00:00:00Z',
    '2024-04-01T00:00:00Z',
  ];
  const find = await index(
    { at: DATE, seconds: { ...DATE, format: 'epoch_second' }, ms: DATE, count: { type: 'long' } },
    times.map((at) => {
      const seconds = Math.floor(Date.parse(at) / 1000);
      return { at, ms: at, seconds, count: seconds };
    }),
  );
  const SPECS = [
    ['at', 'datetime'],
    ['at', 'date'],
    ['ms', { type: 'datetime', epoch: 'milliseconds' }],
    ['seconds', { type: 'datetime', epoch: 'seconds' }],
    ['count', { type: 'date', epoch: 'seconds' }],
  ];
  for (const [field, spec] of SPECS) {
    const x = value('x', spec);
    const cases = [
      [{ range: { [field]: { lte: x } } }, [1, 2], [1, 2, 3]],
      [{ range: { [field]: { gt: x } } }, [3, 4], [4]],
      [{ range: { [field]: { gte: x } } }, [1, 2, 3, 4], [1, 2, 3, 4]],
      [{ range: { [field]: { to: x } } }, [1, 2], [1, 2, 3]],
      [{ range: { [field]: { from: x, include_lower: false } } }, [3, 4], [4]],
      [{ term: { [field]: x } }, [1, 2], [1, 2, 3]],
      [{ term: { [field]: { value: x, boost: 2 } } }, [1, 2], [1, 2, 3]],
      [{ match: { [field]: x } }, [1, 2], [1, 2, 3]],
      [{ terms: { [field]: x } }, [1, 2], [1, 2, 3]],
      [p('x', { ...(spec.type ? spec : { type: spec }), column: field }), [1, 2], [1, 2, 3]],
    ];
    for (const [query, ofDay, ofMonth] of cases)
      await expectHits(t, find, query, [
        ['x=2024-03-10', ofDay],
        ['x=2024-03', ofMonth],
      ]);
  }
  const both = { terms: { at: [times[3], value('x', 'datetime')] } };
  await expectHits(t, find, both, [['x=2024-03-11', [3, 4]]], { timeZone: 'UTC' });
  await expectHits(t, find, both, [['x=2024-03-11', [2, 3, 4]]], { timeZone: 'Europe/Oslo' });
});

onEngines('a bound is exact to the microsecond, whatever the precision of the field', async (t, index) => {
  const at = (fraction) => `2024-03-10T06:00:00${fraction}Z`;
  const stored = ['.000', '.001', '.500'];
  const find = await index(
    { at: DATE, nanos: { type: 'date_nanos' }, seconds: { ...DATE, format: 'epoch_second' } },
    stored.map((fraction) => ({ at: at(fraction), nanos: at(fraction), seconds: `1710050400${fraction}` })),
  );
  for (const [column, epoch] of [['at'], ['nanos'], ['seconds', 'seconds'], ['at', 'milliseconds']])
    for (const [operator, holds] of Object.entries(COMPARISONS))
      for (const fraction of ['', '.000500', '.001', '.001001']) {
        const ids = stored.flatMap((one, i) => (holds(Number(one), Number(fraction)) ? i + 1 : []));
        const spec = { type: 'datetime', epoch };
        const cases = [[{ [`x_${operator}`]: at(fraction) }, ids]];
        await expectHits(t, find, fields({ x: { ...spec, column } }), cases);
        const x = value(`x_${operator}`, spec);
        if (operator === 'eq') await expectHits(t, find, { term: { [column]: x } }, cases);
        else if (operator !== 'not_eq')
          await expectHits(t, find, { range: { [column]: { [operator]: x } } }, cases);
        if (epoch) continue;
        const { query } = text
          .template(text.lucene`${fields({ x: { ...spec, column } })}`)
          .grind(cases[0][0]);
        t.deepEqual(ascending(await find({ query: { query_string: { query } } })), ids, query);
      }
});

onEngines('i finds İ, in each kind of keyword', async (t, index, engine) => {
  const flat = { type: engine === 'opensearch' ? 'flat_object' : 'flattened' };
  const cities = ['İzmir', 'Izmit', 'Oslo', `${'x'.repeat(400)} İzmİr`];
  const find = await index(
    { city: KEYWORD, unindexed: { ...KEYWORD, index: false }, labels: flat },
    cities.map((city) => ({ city, unindexed: city, labels: { city } })),
  );
  const anchored = [
    ['x_start=izm', [1, 2]],
    ['x_ieq=IZMIR', [1]],
    ['x_not_start=izm', [3, 4]],
  ];
  const others = [
    ['x_like=izmi', [1, 2, 4]],
    ['x_matches=i_m%25', [1, 2]],
  ];
  await expectHits(t, find, fields({ x: { column: 'labels.city' } }), anchored);
  await expectHits(t, find, fields({ x: { column: 'unindexed' } }), [...anchored, ...others]);
  await expectHits(t, find, fields({ x: { column: 'city' } }), [
    ...anchored,
    ...others,
    [{ x_start: `${'X'.repeat(400)} izmir` }, [4]],
  ]);
});

onEngines('a search needs each term that some field keeps, in any spelling', async (t, index) => {
  const find = await index(
    {
      name: { type: 'text', analyzer: 'simple' },
      title: { type: 'text', analyzer: 'stop' },
      grade: KEYWORD,
      n: { type: 'long' },
    },
    [
      { name: 'Phone', model: '15', title: 'Vitamin', grade: 'a', n: 7 },
      { name: 'Phone', model: '14', title: 'Vitamin', grade: 'c' },
      { model: "O'Neil's pub", title: 'The Tom & Jerry Show' },
      { model: 'O’Neil’s bar (a+b)' },
    ],
  );
  await expectHits(t, find, search(['name', 'model']), [
    ['search=phone 15', [1]],
    ['search=phone 16', []],
    ['search=o’neil’s', [3, 4]],
    ['search=o’neil’s pub', [3]],
    ['search="o’neil’s pub" pub', [3]],
    ['search=pub -o’neil’s', []],
    [{ search: 'bar (a+b)' }, [4]],
    [{ search: 'bar | pub' }, []],
  ]);
  await expectHits(t, find, search(['title', 'grade', 'n']), [
    ['search=vitamin a', [1]],
    ['search=vitamin 7', [1]],
    [{ search: 'Tom & Jerry' }, [3]],
    [{ search: '& &' }, []],
  ]);
  await expectHits(t, find, search(['title']), [
    ['search=the show', [3]],
    ['search=the a', []],
  ]);
});

onEngines('no text of a search is an operator', async (t, index) => {
  const titles = ['one two', 'one', 'two three', 'three one two'];
  const find = await index(
    {},
    titles.map((title) => ({ title })),
  );
  const report = template({ query: search(['title']) });
  const signs = fc.string({ unit: fc.constantFrom(...'\\()|+*~/:!^'), maxLength: 3 });
  const words = fc.array(fc.tuple(signs, fc.constantFrom('one', 'two', 'three'), signs), {
    minLength: 1,
    maxLength: 3,
  });
  for (const terms of fc.sample(words, { ...SEED, numRuns: 150 })) {
    const typed = terms.map((term) => term.join('')).join(' ');
    const ids = titles.flatMap((title, i) => (terms.every(([, word]) => title.includes(word)) ? i + 1 : []));
    t.deepEqual(ascending(await find(report.grind({ search: typed }))), ids, typed);
  }
});
