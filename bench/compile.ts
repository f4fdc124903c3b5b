import knex from 'knex';
import { grind, placeholder } from 'knex-grinder';
import type { CustomPredicate, Template } from 'knex-grinder';
import { figure, measure, printTable } from './support/measure.js';
import { requests, storesOf, totalsOf, withFields, withPlaceholders } from './support/report.js';
import { byDrizzle, byKnex, byKysely, byText } from './support/rivals.js';
import type { Request } from './support/rivals.js';

const db = knex({ client: 'pg' });
const BY_HAND = 'Knex by hand';

const trees = requests.map(({ region = 'x', manager = 'y', ...rest }, n): Request => {
  const both = { and: [{ manager }, { not: { name: `name ${n}` } }] };
  return { ...rest, filter: { or: n % 2 ? [{ region }, both] : [both, { region }, { name: 'z' }] } };
});

function compare(report: Template, inputs: readonly Request[]) {
  const ways = {
    '`toSQL()`': (params: Request) => report.toSQL(params),
    '`grind().toSQL()`': (params: Request) => report.grind(params).toSQL(),
    [BY_HAND]: (params: Request) => byKnex(db, params).toSQL(),
    Kysely: byKysely,
    Drizzle: byDrizzle,
    'String concatenation': byText,
  };
  return measure(ways, inputs);
}

const cell = (times: Record<string, number>, way: string) =>
  `${figure(times[way]!)} µs (${figure(times[BY_HAND]! / times[way]!)}×)`;

export async function compile(): Promise<void> {
  const columns = [
    await compare(withPlaceholders(db), requests),
    await compare(withFields(db), requests),
    await compare(withFields(db), trees),
  ];
  const rows = Object.keys(columns[0]!).map((way) => [way, ...columns.map((times) => cell(times, way))]);
  printTable('Request to SQL', ['Way', 'Placeholders', '`fields`', 'Filter tree'], rows);
}

function oneOff(params: Request) {
  const totals = totalsOf(db)
    .where(placeholder('sold_on_gte', 'date'))
    .where(placeholder('kind'))
    .having(placeholder('total_gt'));
  const query = storesOf(db, totals)
    .where(placeholder('region'))
    .where(placeholder('manager'))
    .where(placeholder('name_like'));
  return grind(query.orderBy(placeholder('name')).orderBy(placeholder('total')), params).toSQL();
}

/** The cases in which the cache helps less, or not at all. */
export async function others(): Promise<void> {
  const like: CustomPredicate = (column, value, client) =>
    client.raw('?? ilike ?', [column, `%${String(value)}%`]);
  const [report, custom] = [withPlaceholders(db), withFields(db, { like })];
  const inputs = requests
    .filter(({ name_like, region }) => name_like && !region)
    .map((params) => ({ params, text: report.toQueryString(params) }));
  const times = await measure(
    {
      [BY_HAND]: ({ params }) => byKnex(db, params).toSQL(),
      '`toSQL()` from an object': ({ params }) => report.toSQL(params),
      '`with()` on every request, then `toSQL()`': ({ params }) => report.with({ region: 'x' }).toSQL(params),
      '`toSQL()` from a query string': ({ text }) => report.toSQL(text),
      '`toSQL()` with a custom predicate': ({ params }) => custom.toSQL(params),
      'The one-off `grind()`, which analyses the query each time': ({ params }) => oneOff(params),
    },
    inputs,
  );
  printTable(
    'Other ways in',
    ['Way', 'Time'],
    Object.keys(times).map((way) => [way, cell(times, way)]),
  );
}
