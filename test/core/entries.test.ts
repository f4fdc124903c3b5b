import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import test from 'ava';

const COMMON =
  'GrinderError ParamError TemplateError allOf anyOf fields filterFor not placeholder search template value';
const CLIENTS =
  'fromAgGrid fromDataTables fromJsonApi fromJsonServer fromMuiGrid fromQueryBuilder fromReactAdmin fromTanStack';

// What is exported is promised for good, so a new name must be added here on purpose.
const ENTRIES = {
  'knex-grinder': {
    own: 'choice fieldsOf grind limit many one optional period',
    never: /dist.targets|node_modules.knex/,
  },
  'knex-grinder/elasticsearch': { own: '', never: /dist.knex|targets.text|node_modules.(knex|@elastic)/ },
  'knex-grinder/clients': {
    common: 'ParamError filterFor',
    own: CLIENTS,
    never: /dist.(knex|targets)|node_modules/,
  },
  'knex-grinder/text': {
    own: 'csdl esql influxql lucene paging where',
    never: /dist.knex|targets.elasticsearch|node_modules.knex/,
  },
};

for (const [entry, { common = COMMON, own, never }] of Object.entries(ENTRIES)) {
  test(`${entry} gives the same exports to import and require, and loads only its own target`, async (t) => {
    const [imported, required] = [await import(entry), createRequire(import.meta.url)(entry)];
    const names = `${common} ${own}`.trim().split(' ').sort();
    t.deepEqual(Object.keys(required).sort(), names);
    for (const name of names) t.is(imported[name], required[name], name);
    const listModules = `require('${entry}'); Object.keys(require.cache).map((path) => path.replace(process.cwd(), '')).join()`;
    t.notRegex(
      execFileSync(process.execPath, ['--input-type=commonjs', '--print', listModules], { encoding: 'utf8' }),
      never,
    );
  });
}
