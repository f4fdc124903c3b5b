// Fields with several values, which every search engine must treat alike.
import fc from 'fast-check';
import { fields, placeholder as p } from 'knex-grinder/elasticsearch';
import { SEED } from '../../support/assertions.js';
import { toJson, treesOf } from '../../support/trees.js';

const noonOf = (day) => `2024-03-${day}T12:00:00Z`;

export const SEVERAL_VALUES = [
  { tenant: 'a', sizes: [1, 100], days: [10, 12].map(noonOf) },
  { tenant: 'a', sizes: [50], days: [11].map(noonOf) },
  { tenant: 'a', sizes: [2, 3], days: [10, 11].map(noonOf) },
  { tenant: 'b', sizes: [45, 70], days: [13].map(noonOf) },
  { tenant: 'b' },
];

const leaves = fc.oneof(
  fc.record({
    field: fc.constant('sizes'),
    operator: fc.constantFrom('gt', 'gte', 'lt', 'lte', 'eq', 'not_eq'),
    value: fc.constantFrom(2, 40, 50, 60, 100),
  }),
  fc.record({
    field: fc.constant('days'),
    operator: fc.constantFrom('gt', 'lte', 'eq', 'not_eq'),
    value: fc.constantFrom('2024-03-10', '2024-03-11', '2024-03-12'),
  }),
);

/** `make` takes conditions that are joined by AND. It gives their template, and a function from its result to ids. */
export async function checkSeveralValues(t, columns, make) {
  const spec = (name, type) => ({ type, column: columns[name] ?? name });
  const { report, find } = make(
    fields({
      sizes: spec('sizes', 'integer'),
      tenant: spec('tenant', 'string'),
      days: spec('days', 'datetime'),
    }),
  );
  const idsOf = (params, from = report) => find(from.grind(params));
  const cases = [
    ['sizes_lte=60&tenant=a&sizes_gte=40', [2]],
    ['sizes_between=40,60&sizes_gt=46', [2]],
    ['sizes_gt=2&sizes_gte=40&sizes_lt=99&sizes_lte=60', [2, 4]],
    [{ or: [{ tenant: 'a', sizes_lt: 60, sizes_gt: 40 }, { sizes: 70 }] }, [2, 4]],
    [{ not: { sizes_gt: 40 } }, [3]],
    [{ not: { sizes_between: [40, 60] } }, [1, 3]],
    ['days=2024-03-11', [2, 3]],
    ['days_not_eq=2024-03-11', [1, 4]],
    ['days_eq_all=2024-03-10&days_eq_all=2024-03-12', [1]],
  ];
  for (const [params, ids] of cases) t.deepEqual(await idsOf(params), ids, JSON.stringify(params));
  t.deepEqual(await idsOf('sizes_lte=60', report.with({ sizes_gte: 46, tenant: 'a' })), [2]);
  t.deepEqual(await idsOf('sizes_gte=1&sizes_lte=60', report.with({ sizes_gte: 46 }, { narrow: true })), [2]);

  const apart = make(
    p('sizes_gte', spec('sizes', 'integer')),
    p('tenant', spec('tenant')),
    p('sizes_lte', spec('sizes', 'integer')),
  );
  t.deepEqual(await apart.find(apart.report.grind('sizes_gte=46&tenant=a&sizes_lte=60')), [2]);

  for (const tree of fc.sample(treesOf(leaves), { ...SEED, numRuns: 150 })) {
    const [found, others] = [await idsOf({ filter: toJson(tree) }), await idsOf({ not: toJson(tree) })];
    t.deepEqual(
      found.filter((id) => others.includes(id)),
      [],
      JSON.stringify(toJson(tree)),
    );
  }
}
