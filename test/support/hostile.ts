// Requests that are made to be costly. The tests count their work, and the benchmark times them.
import { fields, search, template } from 'knex-grinder';
import * as clients from 'knex-grinder/clients';
import type { Knex } from 'knex';

const times = <Item>(count: number, item: (i: number) => Item) =>
  Array.from({ length: count }, (_, i) => item(i));
const day = (i: number) => new Date(Date.UTC(1990, 0, 1 + i)).toISOString().slice(0, 10);
const fill = (piece: (i: number) => string, separator = '&') => {
  let text = piece(0);
  for (let i = 1; text.length < 1_040_000; i++) text += separator + piece(i);
  return text;
};

export function exposed(db: Knex, more = {}, options = {}) {
  const open = fields({
    id: 'integer',
    name: 'string',
    price: 'number',
    at: 'datetime',
    day: 'date',
    ...more,
  });
  return template(
    db('t')
      .where(open)
      .where(search(['name', 'note']))
      .orderBy(open),
    { timeZone: 'America/New_York', ...options },
  );
}

export const HOSTILE: Record<string, () => unknown> = {
  'A list of days for each of 50 names': () =>
    `${times(50, () => 'at').join('_or_')}_in=${'20240101,'.repeat(999)}x`,
  "Ransack's attributes times its values": () => ({
    c: [{ a: times(5_000, () => 'at'), p: 'in', v: [...times(400, day), 'x'] }],
  }),
  'Blank values for each of 5,000 names': () => ({
    c: [{ a: times(5_000, () => 'id'), p: 'in', v: [...times(9_000, () => ' '), 'x'] }],
  }),
  '10,000 days': () => ({ at_in: times(10_000, day) }),
  '30,000 times in a zone': () => ({
    or: times(3, () => ({ at_in: times(10_000, (i) => `${day(i)} 10:30`) })),
  }),
  '30,000 decimals': () => ({
    or: times(3, () => ({ price_in: times(10_000, (i) => `1,000,${100 + (i % 900)}.25`) })),
  }),
  '30,000 integers in a query string': () =>
    times(3, (n) => times(10_000, (i) => `or[${n}][id][]=${i}`).join('&')).join('&'),
  'A megabyte of empty brackets': () => fill((i) => `k${i}${'[]'.repeat(70)}=`),
  'A megabyte of nested keys': () => fill((i) => `k${i}${'[a]'.repeat(70)}=`),
  'A megabyte of blank keys': () => fill((i) => `k${i}=`),
  'A megabyte of one key': () => fill(() => 'a'),
  'A megabyte of escapes': () => fill((i) => `k${i}=${'%E2%82%AC'.repeat(200)}`),
  'A megabyte of JSON lists': () => ({ filter: `[${fill(() => '[]', ',')}]` }),
  'A megabyte of open JSON brackets': () => ({ filter: '['.repeat(1_000_000) }),
  'A megabyte of long JSON numbers': () => ({ filter: `{"id":[${fill(() => '1234567890123456789', ',')}]}` }),
  'A megabyte of blank expressions': () => fill(() => `or[]=${times(1_000, () => 'id=""').join('|')}`),
  'A megabyte of sorts': () => fill(() => `order[]=${times(300, (i) => `id${' '.repeat(i % 3)}`).join()}`),
  'A key of a megabyte': () => `${fill(() => 'name', '_or_')}_cont=x`,
  'Piles of accents': () => ({ name_in: times(200, () => `a${'\u0301\u0323'.repeat(990)}`) }),
  '500 long patterns': () => ({ name_cont_any: times(500, (i) => `${i}${'Éé'.repeat(990)}`) }),
  '500 patterns of 120 letters': () => ({ name_cont_any: times(500, (i) => `${i}${'Éé'.repeat(58)}`) }),
};

const ranges = (count: number, from: number) => times(count, (i) => day(from + i * 2));

/** Requests that are quick to parse, and made to be costly for a database to plan. `tags` is a `many`. */
export const HOSTILE_SQL: Record<string, () => unknown> = {
  '499 prefixes, all of them': () => ({ name_start_all: times(499, (i) => `kik${i}`) }),
  '499 prefixes, any of them': () => ({ name_start_any: times(499, (i) => `kik${i}`) }),
  '200 prefixes, each with an alternative': () => ({
    and: times(200, (i) => ({ or: [{ name_start: `kik${i}` }, { id: i }] })),
  }),
  '20 lists of prefixes under an OR': () => ({
    or: times(20, (n) => ({ name_start_all: times(20, (i) => `kik${n}${i}`) })),
  }),
  '499 parts of a text': () => ({ name_cont_any: times(499, (i) => `k${i}`) }),
  '25 lists of days, any of them': () => ({ or: times(25, (n) => ({ at_in: ranges(20, n) })) }),
  '100 lists of days, all of them': () => ({ and: times(100, (n) => ({ at_in: ranges(5, n) })) }),
  '100 lists of times': () => ({
    or: times(100, (n) => ({ at_in: ranges(20, n).map((one) => `${one}T10:00Z`) })),
  }),
  '50 tags, all of them': () => ({ tags_n_eq_all: times(50, (i) => i) }),
  '50 tags, none of them': () => ({ tags_n_not_eq_all: times(50, (i) => i) }),
  '25 tags, each with an alternative': () => ({
    and: times(25, (i) => ({ or: [{ tags: { some: { n: i } } }, { tags: { none: { n: i + 1 } } }] })),
  }),
};

const words = '!a '.repeat(600);
const quotes = "'a ".repeat(660);
const long = 'É'.repeat(1_990);

/** The same for each client adapter: its function, and a body. */
export const HOSTILE_BODIES: Record<string, () => [(body: unknown) => unknown, unknown]> = {
  "DataTables: a column's fixed searches": () => [
    clients.fromDataTables,
    { columns: [{ data: 'name', search: { fixed: times(1_500, () => ({ term: words })) } }] },
  ],
  'DataTables: fixed searches of open quotes': () => [
    clients.fromDataTables,
    { search: { fixed: times(1_500, () => ({ term: '“a '.repeat(660) })) } },
  ],
  'DataTables: sorts by one long name': () => [
    clients.fromDataTables,
    { columns: [{ data: long }], order: times(10_000, () => ({ column: 0, dir: 'asc' })) },
  ],
  'MUI: quick filters of open quotes': () => [
    clients.fromMuiGrid,
    { filterModel: { quickFilterValues: times(1_500, () => quotes) } },
  ],
  'AG Grid: large sets': () => [
    clients.fromAgGrid,
    {
      filterModel: Object.fromEntries(
        times(50, (i) => [`c${i}`, { filterType: 'set', values: times(10_000, String) }]),
      ),
    },
  ],
  'TanStack: large lists': () => [
    clients.fromTanStack,
    { columnFilters: times(50, () => ({ id: 'id', value: times(10_000, String) })) },
  ],
  'react-querybuilder: long lists': () => [
    clients.fromQueryBuilder,
    {
      combinator: 'or',
      rules: times(150, () => ({ field: 'id', operator: 'in', value: '1,'.repeat(9_000) })),
    },
  ],
  'react-admin: a megabyte of lists': () => [
    clients.fromReactAdmin,
    { filter: `{"id":[${fill(() => '[]', ',')}]}` },
  ],
  'JSON Server: many keys': () => [
    clients.fromJsonServer,
    Object.fromEntries(times(200_000, (i) => [`k${i}`, 'x'])),
  ],
  'JSON:API: long lists': () => [
    clients.fromJsonApi,
    { filter: Object.fromEntries(times(150, (i) => [`k${i}`, '1,'.repeat(9_000)])) },
  ],
};
