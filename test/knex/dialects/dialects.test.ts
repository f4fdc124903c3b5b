// No server for these clients runs in the suite, so their SQL is all that can be checked.
import test from 'ava';
import { fields, template } from 'knex-grinder';
import { refuses } from '../../support/assertions.js';
import { offline } from '../../support/databases.js';

function report(client) {
  const open = fields({ name: 'string', id: 'integer', ok: 'boolean', at: 'datetime', price: 'number' });
  return template(offline(client)('t').where(open).orderBy(open));
}

const REQUEST =
  'name_like=a_[&id=9007199254740993&ok=yes&at_lt=2024-03-10T12:00Z&price=1.5&order=id_nulls_last';

const EXPECTED = {
  cockroachdb: [
    `select * from "t" where cast("name" as text) ilike '%a!_[%' escape '!' and "id" = cast('9007199254740993' as bigint) and "ok" = true`,
    `"at" < '2024-03-10 12:00:00+00' and "price" = cast(1.5 as numeric) order by "id" asc nulls last`,
  ],
  redshift: [
    `select * from "t" where lower("name") like lower('%a!_[%') escape '!' and "id" = cast('9007199254740993' as bigint) and "ok" = true`,
    `"at" < '2024-03-10 12:00:00+00' and "price" = cast(1.5 as numeric(38, 18)) order by "id" asc`,
  ],
  mssql: [
    `select * from [t] where cast([name] as nvarchar(max)) collate Latin1_General_100_CI_AS_SC like '%a!_![%' escape '!'`,
    `[id] = cast('9007199254740993' as bigint) and [ok] = 1 and [at] < cast('2024-03-10 12:00:00' as datetime2)`,
    `[price] = 1.5 order by case when [id] is null then 1 else 0 end, [id] asc`,
  ],
  oracledb: [
    `select * from "t" where lower("name") like lower('%a!_[%') escape '!'`,
    `"id" = to_number('9007199254740993', '9999999999999999999.999999999999999999999999999999') and "ok" = 1`,
    `"at" < to_timestamp('2024-03-10 12:00:00', 'YYYY-MM-DD HH24:MI:SS.FF') and "price" = 1.5 order by "id" asc`,
  ],
};

for (const [client, parts] of Object.entries(EXPECTED)) {
  test(`${client} gets its own SQL`, (t) => {
    t.is(report(client).grind(REQUEST).toString(), parts.join(' and '));
  });
}

const upTo = (count) => Array.from({ length: count }, (_, i) => i);

test("a list is split at Oracle's thousand items", (t) => {
  t.regex(
    report('oracledb').toSQL({ id_not_in: upTo(1001) }).sql,
    /where \("id" not in \((\?, ){999}\?\) and "id" not in \(\?\)\)$/,
  );
});

test("a request past SQL Server's limit on parameters is refused", (t) => {
  refuses(t, report('mssql'), { id_in: upTo(2100) }, /2098 bindings/);
});
