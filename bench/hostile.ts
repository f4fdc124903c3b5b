import knex, { type Knex } from 'knex';
import { many, ParamError } from 'knex-grinder';
import { exposed, HOSTILE, HOSTILE_BODIES, HOSTILE_SQL } from '../test/support/hostile.js';
import { analyze, onEachDatabase } from './support/databases.js';
import { figure, median, printTable } from './support/measure.js';

/** One request to a new template: its time, the heap that it leaves before any collection, and how it ends. */
function attempt(
  client: string,
  params: unknown,
  adapt: (body: unknown) => unknown,
): [milliseconds: number, megabytes: number, outcome: string] {
  const report = exposed(knex({ client, useNullAsDefault: true, log: { warn() {} } }));
  gc!();
  const [heap, start] = [process.memoryUsage().heapUsed, performance.now()];
  let outcome = 'Answered';
  try {
    report.toSQL(adapt(params));
  } catch (error) {
    if (!(error instanceof ParamError)) throw error;
    outcome = /limits\.\w+/.exec(error.message)?.[0] ?? 'Refused';
  }
  return [performance.now() - start, (process.memoryUsage().heapUsed - heap) / 2 ** 20, outcome];
}

function parsing(): void {
  const unchanged = (params: unknown) => params;
  const requests = [
    ...Object.entries(HOSTILE).map(([name, make]) => [name, () => [unchanged, make()] as const] as const),
    ...Object.entries(HOSTILE_BODIES),
  ];
  const rows = requests.map(([name, make]) => {
    const [adapt, body] = make();
    // Through JSON, as a body would come, so that no text is left in pieces for the request to join.
    const params: unknown = JSON.parse(JSON.stringify(body));
    const attempts = ['pg', 'sqlite3', 'mysql2', 'pg', 'sqlite3'].map((client) =>
      attempt(client, params, adapt),
    );
    const [times, sizes] = [attempts.map(([time]) => time), attempts.map(([, size]) => size)];
    return [
      name,
      attempts[0]![2],
      `${figure(median(times))} ms`,
      `${figure(Math.max(...times))} ms`,
      `${figure(Math.max(...sizes))} MB`,
    ];
  });
  printTable('Costly requests', ['Request', 'Outcome', 'Median', 'Slowest', 'Heap'], rows);
}

const TEXT_INDEXES: Record<string, string> = {
  SQLite: 'name collate nocase',
  PostgreSQL: 'lower(name) text_pattern_ops',
};

/** Few rows and every index, so that the time is the planner's. */
async function createTables(db: Knex, database: string): Promise<void> {
  await db.schema.createTable('t', (table) => {
    table.integer('id').primary();
    table.string('name', 60);
    table.string('note', 60);
    table.decimal('price', 14, 2).index();
    table.datetime('at').index();
    table.date('day').index();
  });
  await db.raw(`create index by_name on t (${TEXT_INDEXES[database] ?? 'name'})`);
  await db.schema.createTable('tags', (table) => {
    table.integer('owner').index();
    table.integer('n');
  });
  const ids = Array.from({ length: 200 }, (_, id) => id);
  await db('t').insert(ids.map((id) => ({ id, name: `kik${id}`, price: id, at: '1990-01-01 10:00:00' })));
  await db('tags').insert(ids.map((id) => ({ owner: id % 4, n: id % 51 })));
  await analyze(db, ['t', 'tags']);
}

/** Each request that is answered, from the request to its rows. A database's error, or a wait of ten seconds, ends the run. */
async function running(): Promise<void> {
  const [databases, times] = [[] as string[], new Map<string, string[]>()];
  await onEachDatabase(async (db, database) => {
    await createTables(db, database);
    databases.push(database);
    for (const [name, make] of Object.entries({ ...HOSTILE, ...HOSTILE_SQL })) {
      const tags = many(db('tags').whereRaw('tags.owner = t.id'), { n: 'integer' });
      const [report, params, start] = [exposed(db, { tags }), make(), performance.now()];
      try {
        await report.grind(params).timeout(10_000, { cancel: database !== 'SQLite' });
      } catch (error) {
        if (error instanceof ParamError && !(name in HOSTILE_SQL)) continue;
        throw new Error(`${name} failed on ${database}: ${String(error).slice(-200)}`, { cause: error });
      }
      times.set(name, [...(times.get(name) ?? []), `${figure(performance.now() - start)} ms`]);
    }
  });
  printTable(
    'Costly SQL',
    ['Request', ...databases],
    [...times].map(([name, each]) => [name, ...each]),
  );
}

export async function hostile(): Promise<void> {
  parsing();
  await running();
}
