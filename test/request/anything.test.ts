import fc from 'fast-check';
import { fields, ParamError, search, template } from 'knex-grinder';
import { SEED } from '../support/assertions.js';
import { onDatabases } from '../support/databases.js';
import { SAMPLE_FIELDS, samples, UUID } from '../support/data/samples.js';

const test = onDatabases(samples);

const SUFFIXES = [
  '',
  ...'eq not_eq in not_in gt lteq between like not_start end matches null blank true not_false eq_any gt_all cont_any'
    .split(' ')
    .map((name) => `_${name}`),
];
const RESERVED =
  'order s filter and or not m g c a p v start end gt search page per_page after 0 1 __proto__'.split(' ');

const fieldKeys = fc
  .tuple(fc.constantFrom(...Object.keys(SAMPLE_FIELDS)), fc.constantFrom(...SUFFIXES))
  .map((parts) => parts.join(''));
const keys = fc.oneof({ arbitrary: fieldKeys, weight: 4 }, fc.constantFrom(...RESERVED));

const texts = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 6 }),
  fc.string({ unit: fc.constantFrom(...'%_\\!?[](){}^$.*+|\'"é:- '), maxLength: 6 }),
  fc.bigInt({ min: -(2n ** 64n), max: 2n ** 64n }).map(String),
  fc.double().map(String),
  fc
    .date({ min: new Date('0000-06-01'), max: new Date('+010000-06-01'), noInvalidDate: true })
    .map((date) => date.toISOString()),
  fc.constantFrom(
    '',
    '[]',
    '1',
    '0',
    'or',
    'sad',
    '1,2',
    '-at',
    'mood_nulls_last',
    '9999-12-31',
    '0001-01-01',
    '1e-30',
    'id > 1',
    UUID,
  ),
);
const values = fc.oneof(
  { arbitrary: texts, weight: 4 },
  fc.array(texts, { maxLength: 3 }),
  fc.jsonValue({ maxDepth: 2 }),
);

const { hash } = fc.letrec((tie) => ({
  hash: fc.dictionary(
    keys,
    fc.oneof(
      { maxDepth: 3 },
      { arbitrary: values, weight: 5 },
      tie('hash'),
      fc.array(tie('hash'), { maxLength: 2 }),
    ),
    { minKeys: 1, maxKeys: 2 },
  ),
}));
const paths = fc
  .array(keys, { minLength: 1, maxLength: 2 })
  .map(([first, ...rest]) => first + rest.map((key) => `[${key}]`).join(''));
const queryStrings = fc
  .array(fc.tuple(paths, texts), { minLength: 1, maxLength: 2 })
  .map((pairs) => String(new URLSearchParams(pairs)));
const requests = fc.oneof(
  fc.dictionary(fieldKeys, texts, { minKeys: 1, maxKeys: 1 }),
  hash,
  queryStrings,
  fc.oneof(fc.jsonValue(), fc.webQueryParameters()),
);

test('any request gives rows or a ParamError, and its link gives the same query', async (t, db) => {
  const open = fields(SAMPLE_FIELDS);
  const query = db('samples')
    .select('id')
    .where(open)
    .where(search(['label', 'id']))
    .orderBy(open);
  const reports = [
    template(query, { key: 'id' }),
    template(query, { timeZone: 'Pacific/Kiritimati', locale: 'de' }),
  ];
  let answered = 0;
  await fc.assert(
    fc.asyncProperty(requests, fc.constantFrom(...reports), async (params, report) => {
      let link;
      try {
        await report.run(params);
        link = report.toQueryString(params);
      } catch (error) {
        if (error instanceof ParamError) return true;
        throw error;
      }
      answered++;
      return t.deepEqual(report.toSQL(link), report.toSQL(params)) && t.is(report.toQueryString(link), link);
    }),
    { ...SEED, numRuns: Number(process.env.GRINDER_RUNS ?? 4_000) },
  );
  t.true(answered > 500, `only ${answered} requests were valid`);
});
