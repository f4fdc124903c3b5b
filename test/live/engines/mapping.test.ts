// Requests on the mappings that people have.
import {
  anyOf,
  fields,
  ParamError,
  placeholder as p,
  search,
  TemplateError,
  value,
} from 'knex-grinder/elasticsearch';
import { refuses } from '../../support/assertions.js';
import { expectPages, idsOf } from './paging.js';
import { KEYWORD, withIndex } from './servers.js';

const NESTED = { type: 'nested' };
const column = (name, options?) => fields({ x: { column: name, ...options } });

withIndex('text has whole values in its keyword, and long text is not null', async (t, index) => {
  const long = 'York '.repeat(60);
  const { make } = await index(
    {
      town: { type: 'alias', path: 'city' },
      city: { type: 'text', fields: { raw: { ...KEYWORD, ignore_above: 256 } } },
    },
    [{ city: 'York' }, { city: 'New York' }, { city: long }, {}, { city: '' }],
  );
  for (const name of ['city', 'town', 'city.raw']) {
    const report = make({ query: column(name), sort: [column(name)] });
    await expectPages(t, report, [
      ['x=York', [1]],
      ['x_not_eq=York', [2, 3, 5]],
      ['x_null=1', [4]],
      ['x_blank=1', [4, 5]],
      ['x_start=new+y', [2]],
      ['x=York&x=New York&order=x', [2, 1]],
    ]);
    refuses(t, report, { x: long }, /x is past the 256 characters/);
    t.throws(() => report.with({ x: long }), { instanceOf: TemplateError, message: /256 characters/ });
  }
  t.is(await make({ query: search(['town^2']) }).count('search=york'), 3);
  await expectPages(t, make({ query: p('city_present'), sort: ['city:desc'] }), [
    ['city_present=1', [1, 2, 3]],
  ]);
});

withIndex(
  'no number is an error, and none that a field cannot hold equals anything',
  async (t, index, engine) => {
    const types = ['byte', 'integer', 'long', 'half_float', 'float', 'double'];
    const mappings = [
      ...types.flatMap((type) => [{ type }, { type, index: false }]),
      ...(engine === 'opensearch' ? [{ type: 'scaled_float', scaling_factor: 100 }] : []),
    ];
    const stored = [-2, 0, 5, null];
    const { make } = await index(
      Object.fromEntries(mappings.map((one, i) => [`n${i}`, one])),
      stored.map((number) => Object.fromEntries(mappings.map((_, i) => [`n${i}`, number]))),
    );
    const TESTS = {
      eq: (a, b) => a === b,
      not_eq: (a, b) => a !== b,
      gt: (a, b) => a > b,
      lte: (a, b) => a <= b,
    };
    for (const i of mappings.keys()) {
      const report = make({ query: column(`n${i}`, { type: 'number' }) });
      for (const sent of [
        '5',
        '-2.5',
        '0.004',
        '-0.004',
        '4.995',
        '70000',
        '-9223372036854775808',
        '9223372036854775807.5',
      ])
        for (const [name, holds] of Object.entries(TESTS)) {
          const ids = stored.flatMap((number, at) =>
            number !== null && holds(number, Number(sent)) ? at + 1 : [],
          );
          t.deepEqual(
            idsOf((await report.page({ [`x_${name}`]: sent })).results),
            ids,
            `${JSON.stringify(mappings[i])} ${name} ${sent}`,
          );
        }
      await expectPages(t, report, [[{ not: { x_in: [1e10, 5] } }, [1, 2]]]);
    }
  },
);

withIndex('a date is found whatever its format is', async (t, index) => {
  const times = ['2024-03-10T00:00:00Z', '2024-03-10T23:59:59Z', '2024-03-11T00:00:00Z'];
  const { make } = await index(
    {
      own: { type: 'date', format: 'dd/MM/yyyy HH:mm:ss' },
      seconds: { type: 'date', format: 'epoch_second' },
      nanos: { type: 'date_nanos' },
      count: { type: 'long' },
    },
    [
      ...times.map((time) => ({
        own: time.replace(/(....)-(..)-(..)T(.*)Z/, '$3/$2/$1 $4'),
        detected: time.replace(/(....)-(..)-(..)T(.*)Z/, '$1/$2/$3 $4'),
        seconds: Date.parse(time) / 1000,
        count: Date.parse(time) / 1000,
        nanos: time,
      })),
      {},
    ],
  );
  const SPECS = [
    ['own'],
    ['detected'],
    ['seconds'],
    ['nanos'],
    ['seconds', 'seconds'],
    ['own', 'milliseconds'],
    ['count', 'seconds'],
  ];
  for (const [name, epoch] of SPECS) {
    await expectPages(t, make({ query: column(name, epoch && { type: 'datetime', epoch }) }), [
      ['x=2024-03-10', [1, 2]],
      [{ x: [times[1], times[2]] }, [2, 3]],
      [{ x_not_eq: times[1] }, [1, 3]],
      ['x_gt=2024-03-10T23:59:58.999999Z', [2, 3]],
      ['x_gte=0001-01-01&x_lte=9999-12-31', [1, 2, 3]],
      [{ not: { x_lt: '1900' } }, [1, 2, 3]],
      ['x=1900-01-01T00:00Z', []],
    ]);
    const days = make({ query: column(name, { type: 'date', epoch }) });
    await expectPages(t, days, [
      ['x=2024-03-10', [1, 2]],
      ['x_gt=2024-03-10', [3]],
    ]);
    t.deepEqual((await days.facets('', ['x'])).x, [
      { value: '2024-03-10', count: 2 },
      { value: '2024-03-11', count: 1 },
      { value: null, count: 1 },
    ]);
  }
  await expectPages(t, make({ query: p('own') }).using({ timeZone: 'Europe/Oslo' }), [
    ['own=2024-03-11', [2, 3]],
  ]);
  const written = make({
    query: anyOf(
      { term: { own: value('at') } },
      { range: { own: { gt: '10/03/2024 00:00:00', lte: value('until') } } },
    ),
  });
  await expectPages(t, written, [[{ at: times[0], until: '2024-03-10' }, [1, 2]]]);
  refuses(t, written, 'at=soon', /at must be/);
  refuses(t, make({ query: { range: { nanos: { gte: value('from') } } } }), 'from=1900', /from must be 1970/);
});

withIndex('a constant keyword has its own value in facets and totals', async (t, index, engine) => {
  if (engine === 'elasticsearch') return t.pass('Its distribution for tests lacks that type.');
  const report = (
    await index({ shop: { type: 'constant_keyword', value: 'Mill' } }, [{ shop: 'Mill' }])
  ).make({ query: p('shop') });
  t.deepEqual(await report.facets('', ['shop']), { shop: [{ value: 'Mill', count: 1 }] });
  t.deepEqual(await report.totals('', { shop: 'min' }), { shop: 'Mill' });
});

withIndex('a field of days is the same in every time zone', async (t, index) => {
  const { make } = await index({ day: { type: 'date', format: 'dd/MM/yyyy||strict_date' } }, [
    { day: '10/03/2024' },
    { day: '2024-03-11' },
  ]);
  const report = make({ query: p('day') }, { timeZone: 'America/Los_Angeles' });
  await expectPages(t, report, [
    ['day=2024-03-10', [1]],
    ['day=2024-03', [1, 2]],
  ]);
  t.deepEqual(await report.totals('', { day: 'max' }), { day: '2024-03-11' });
});

withIndex('an address, a boolean, and a type that is not the field’s', async (t, index) => {
  const { make } = await index({ ip: { type: 'ip' }, code: KEYWORD, n: { type: 'integer' } }, [
    { ip: '10.0.0.9', ok: true, code: '9', n: 1 },
    { ip: '10.0.0.10', ok: false, code: '10', n: 0 },
    { ip: '2001:db8::1' },
    {},
  ]);
  const report = make({
    query: fields({
      ip: {},
      ok: { choices: { yes: 1, no: 0 } },
      code: 'integer',
      n: 'string',
      flag: { column: 'n', type: 'boolean' },
    }),
  });
  await expectPages(t, report, [
    ['ip=2001:DB8:0::1', [3]],
    ['ip_gt=10.0.0.9', [2, 3]],
    ['ip_blank=1', [4]],
    ['ok=yes', [1]],
    ['code=10', [2]],
    ['n=1', [1]],
    ['flag=false', [2]],
  ]);
  for (const text of ['abc', '10.0.0.256', '010.0.0.1', '10.0.0.0/8', '::1]/', ':::'])
    refuses(t, report, { ip: text }, /ip must be an IP address/);
  refuses(t, report, 'ip_like=10', /ip_like/);
  refuses(t, report, 'n=abc', /n must be a number/);
  refuses(t, report, 'code_gt=9', /as text/);
  t.deepEqual(await report.facets('ip_not_null=1&ok_not_null=1', ['ok', 'code', 'flag']), {
    ok: [
      { value: 'no', count: 1 },
      { value: 'yes', count: 1 },
      { value: null, count: 1 },
    ],
    code: [
      { value: 10, count: 1 },
      { value: 9, count: 1 },
    ],
    flag: [
      { value: false, count: 1 },
      { value: true, count: 1 },
    ],
  });
});

withIndex('patterns in each kind of keyword', async (t, index, engine) => {
  const kinds = {
    plain: KEYWORD,
    unindexed: { ...KEYWORD, index: false },
    lower: { ...KEYWORD, normalizer: 'lowercase' },
    ...(engine === 'opensearch' && { wild: { type: 'wildcard', doc_values: true } }),
  };
  const cities = ['Москва', 'Oslo 12', 'İzmir'];
  const { make } = await index(
    { ...kinds, labels: { type: engine === 'opensearch' ? 'flat_object' : 'flattened' } },
    [
      ...cities.map((city) => ({
        ...Object.fromEntries(Object.keys(kinds).map((name) => [name, city])),
        labels: { city },
      })),
      {},
    ],
  );
  const anchored = [
    ['x_start=мос', [1]],
    ['x_ieq=OSLO 12', [2]],
    ['x_not_start=os', [1, 3]],
    ['x_null=1', [4]],
    ['x=Москва', [1]],
  ];
  for (const name of Object.keys(kinds))
    await expectPages(t, make({ query: column(name) }), [
      ...anchored,
      ['x_like=СК', [1]],
      ['x_end=12', [2]],
      ['x_like=SL', [2]],
    ]);
  const flat = make({ query: column('labels.city') });
  await expectPages(t, flat, [...anchored, ['x_start=izm', [3]]]);
  refuses(t, flat, 'x_like=a', /x_like/);
  t.throws(() => flat.grind({ x_start: 'я'.repeat(20) }), {
    instanceOf: ParamError,
    message: /too many letters/,
  });
});

const SHIRTS = [
  {
    title: 'Plain shirt',
    variants: [
      {
        colour: 'red',
        size: 5,
        shops: [
          { city: 'York', stock: 0 },
          { city: 'Oslo', stock: 3 },
        ],
      },
      { colour: 'blue', size: 2 },
    ],
  },
  {
    title: 'The red hat',
    variants: [
      { colour: 'red', size: 1, shops: [{ city: 'York', stock: 2 }] },
      { colour: 'red', size: 2 },
    ],
  },
  { title: 'Wool shirt', variants: [{ colour: 'blue', size: 3 }] },
  { title: 'Sock' },
];
const SHIRT_TYPES = {
  title: { type: 'text', analyzer: 'stop' },
  variants: {
    ...NESTED,
    properties: { colour: { type: 'text', analyzer: 'stop', fields: { keyword: KEYWORD } }, shops: NESTED },
  },
};
const CHILDREN = {
  colour: { column: 'variants.colour' },
  size: { column: 'variants.size' },
  city: { column: 'variants.shops.city' },
  stock: { column: 'variants.shops.stock' },
};

withIndex('nested fields follow the rules of many, at any depth', async (t, index) => {
  const { make } = await index(SHIRT_TYPES, SHIRTS);
  const filters = fields({ ...CHILDREN, variants: {} });
  const report = make({ query: filters, sort: [filters] });
  await expectPages(t, report, [
    ['colour=red&size=2', [2]],
    ['city=York&stock_gt=0', [2]],
    ['city=Oslo&colour=blue', []],
    ['city_not_eq=Oslo', [2, 3, 4]],
    ['variants_present=1', [1, 2, 3]],
    ['variants_blank=1', [4]],
    ['order=size', [2, 1, 3, 4]],
    ['order=-size', [1, 3, 2, 4]],
    ['order=-stock', [1, 2, 3, 4]],
    ['order=city_nulls_first', [3, 4, 1, 2]],
  ]);
  await expectPages(t, report.with({ colour: 'red' }), [['size=2', [2]]]);
  await expectPages(
    t,
    make({ query: { bool: { filter: [p('colour', CHILDREN.colour), p('size', CHILDREN.size)] } } }),
    [['colour=red&size=2', [1, 2]]],
  );
  t.deepEqual(await report.facets('stock_gt=0&colour=red', ['city', 'size']), {
    city: [
      { value: 'Oslo', count: 1 },
      { value: 'York', count: 1 },
    ],
    size: [
      { value: 1, count: 1 },
      { value: 5, count: 1 },
    ],
  });
  t.deepEqual(await report.totals('colour=blue', { size: 'sum', 'variants.size': 'max', city: 'min' }), {
    size: 10,
    'variants.size': 5,
    city: 'Oslo',
  });
});

withIndex('within the developer’s own nested, nothing is wrapped again', async (t, index) => {
  const { make } = await index(SHIRT_TYPES, SHIRTS);
  const filter = [{ range: { 'variants.size': { lt: 5 } } }, fields(CHILDREN)];
  const report = make({
    query: {
      nested: {
        path: 'variants',
        query: { bool: { filter } },
        inner_hits: { sort: [p('size', CHILDREN.size)] },
      },
    },
    aggs: { all: { nested: { path: 'variants' }, aggs: { some: { filter: p('of', CHILDREN.colour) } } } },
  });
  await expectPages(t, report, [
    ['colour=red', [2]],
    ['city=York', [2]],
    ['colour_not_eq=red&order=size', [1, 3]],
  ]);
  t.is((await report.page('of=red')).aggregations.all.some.doc_count, 3);
  t.deepEqual((await report.facets('colour=red', ['colour'])).colour, [
    { value: 'blue', count: 2 },
    { value: 'red', count: 1 },
  ]);
});

withIndex(
  'a search finds each term in the document or in any child, and with prefix at the start of a word',
  async (t, index) => {
    const { make } = await index(SHIRT_TYPES, SHIRTS);
    const ids = async (box, text) =>
      idsOf((await make({ query: box, sort: ['id'] }).page({ search: text })).results);
    const columns = ['title', 'variants.colour'];
    for (const [text, expected] of [
      ['shirt red', [1]],
      ['red blue', [1]],
      ['the shirt', [1, 3]],
      ['the a', []],
      ['shirt -red', [3]],
      ['shi', []],
    ])
      t.deepEqual(await ids(search(columns), text), expected, text);
    const prefixed = search(columns, {
      fullText: { prefix: true, table: 'shirts_fts', language: 'english' },
    });
    for (const [text, expected] of [
      ['shi', [1, 3]],
      ['SHI re', [1]],
      ['irt', []],
      ['the sh', [1, 3]],
      ['s -wo', [1, 4]],
      ['"wool sh"', [3]],
      ['"shirt wo"', []],
      ['sh* | (', [1, 3]],
    ])
      t.deepEqual(await ids(prefixed, text), expected, text);
  },
);
