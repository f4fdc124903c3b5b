import knex from 'knex';
import { fields, placeholder, search, template } from 'knex-grinder';
import type { Template } from 'knex-grinder';
import { figure, measure, printTable } from './support/measure.js';

const db = knex({ client: 'pg' });
const limits = { conditions: 10_000, expressionLength: 100_000, textLength: 100_000 };
const open = () =>
  template(
    db('t')
      .where(fields({ a: 'integer', b: 'integer', c: 'string' }))
      .where(search(['c']))
      .orderBy(fields({ a: {}, b: {}, c: {} })),
    { limits },
  );
const upTo = (size: number) => Array.from({ length: size }, (_, n) => n);

function placeholders(size: number): Template {
  return template(upTo(size).reduce((query, n) => query.where(placeholder(`p${n}_gt`, 'integer')), db('t')));
}

const CASES: Record<string, [size: number, make: (size: number) => [Template, unknown]]> = {
  Placeholders: [
    50,
    (size) => [placeholders(size), Object.fromEntries(upTo(size).map((n) => [`p${n}_gt`, String(n)]))],
  ],
  'List items': [1_000, (size) => [open(), { a_in: upTo(size).map(String) }]],
  'List items in a query string': [
    1_000,
    (size) => [
      open(),
      upTo(size)
        .map((n) => `a_in[]=${n}`)
        .join('&'),
    ],
  ],
  'Tree nodes': [50, (size) => [open(), { or: upTo(size).map((a) => ({ a })) }]],
  'Comparisons in an expression': [
    50,
    (size) => [
      open(),
      {
        filter: upTo(size)
          .map((a) => `a = ${a}`)
          .join(' | '),
      },
    ],
  ],
  'Search terms': [
    50,
    (size) => [
      open(),
      {
        search: upTo(size)
          .map((n) => `'w${n}`)
          .join(' '),
      },
    ],
  ],
};

export async function growth(): Promise<void> {
  const rows: string[][] = [];
  for (const [name, [size, make]] of Object.entries(CASES)) {
    const [[small, few], [large, many]] = [make(size), make(size * 10)];
    const cached = await measure({ small: () => small.toSQL(few), large: () => large.toSQL(many) }, upTo(40));
    const built = await measure(
      { small: () => small.grind(few).toSQL(), large: () => large.grind(many).toSQL() },
      upTo(20),
    );
    const cells = [cached, built].map(
      (times) =>
        `${figure(times.small!)} → ${figure(times.large!)} µs (${figure(times.large! / times.small!)}×)`,
    );
    rows.push([name, `${figure(size)} → ${figure(size * 10)}`, ...cells]);
  }
  printTable('Ten times the size', ['What grows', 'Size', '`toSQL()`', '`grind().toSQL()`'], rows);
}

const SORTS = ['a', '-a', 'b,a', '-b,c', 'c_nulls_first'];

/** Each number spells another shape: two list lengths, a sort, and a tree of ten leaves. */
function shapeNumber(n: number): object {
  const leaves = upTo(10).map((bit) => ((n >> bit) & 1 ? { a_gt: n } : { c: 'x' }));
  const rest = n >> 10;
  return {
    a: upTo(1 + (rest % 14)),
    b: upTo(1 + (Math.floor(rest / 14) % 14)),
    order: SORTS[Math.floor(rest / 196)],
    or: leaves,
  };
}

function heap(): number {
  globalThis.gc!();
  return process.memoryUsage().heapUsed / 1e6;
}

export function memory(): void {
  const report = open();
  const before = heap();
  let most = 0;
  for (let n = 0; n < 1_000_000; n++) {
    report.toSQL(shapeNumber(n));
    if (n % 10_007 === 0) most = Math.max(most, heap() - before);
  }
  printTable(
    'Memory',
    ['Requests, each of a new shape', 'Most growth of the heap'],
    [['1,000,000', `${figure(most)} MB`]],
  );
}
