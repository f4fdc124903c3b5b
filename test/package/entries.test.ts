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
    own: 'choice fieldsOf flag grind limit many one optional period',
    never: /minimum_should_match|influxql|fromAgGrid|node_modules.(knex|csv)|content-security-policy/,
  },
  'knex-grinder/elasticsearch': {
    own: '',
    never: /KnexTemplate|KnexReport|queryBuilder|influxql|node_modules.(knex|@elastic)/,
  },
  'knex-grinder/clients': {
    common: 'ParamError filterFor',
    own: CLIENTS,
    never: /KnexTemplate|influxql|minimum_should_match|node_modules/,
  },
  'knex-grinder/server': {
    common: '',
    own: 'fetchHandler nodeHandler',
    never: /KnexTemplate|influxql|minimum_should_match|node_modules.knex|require\("node:(?!fs.promises|os)/,
  },
  'knex-grinder/text': {
    own: 'chef csdl esql influxql lucene paging where',
    never: /KnexTemplate|minimum_should_match|node_modules.knex/,
  },
};

for (const [entry, { common = COMMON, own, never }] of Object.entries(ENTRIES)) {
  test(`${entry} gives the same exports to import and require, and loads only its own target`, async (t) => {
    const [imported, required] = [await import(entry), createRequire(import.meta.url)(entry)];
    const names = `${common} ${own}`.trim().split(' ').sort();
    t.deepEqual(Object.keys(required).sort(), names);
    for (const name of names) t.is(imported[name], required[name], name);
    const listModules = `require('${entry}');
      const paths = Object.keys(require.cache).map((path) => path.replace(process.cwd(), '.'));
      paths.map((path) => (path.startsWith('./dist') ? fs.readFileSync(path, 'utf8') : path)).join()`;
    t.notRegex(
      execFileSync(process.execPath, ['--input-type=commonjs', '--print', listModules], { encoding: 'utf8' }),
      never,
    );
  });
}
