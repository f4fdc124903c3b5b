// `npm test` needs nothing but Node. The tests in test/live need a browser, other engines or the network.
const isLive = process.env.npm_lifecycle_event === 'test:live';

// `npm run test:mysql` runs only the tests on the server at GRINDER_MYSQL_URL.
const isMysqlOnly = process.env.npm_lifecycle_event === 'test:mysql';

// These use neither the suite's Knex nor its connections.
const SELF_CONTAINED = ['{cli,docs,package,targets,types}/**', 'security/search-engines.test.ts'];

// These have a Knex of their own, and also run on the servers.
const EXAMPLES = ['examples/**'];

// These use the suite's Knex, but send no query.
const OFFLINE = [
  'describe/{description,schemas}.test.ts',
  'clients/anything.test.ts',
  'knex/cache/invisible.test.ts',
  'knex/dialects/dialects.test.ts',
  'knex/fill/fidelity.test.ts',
  'security/work.test.ts',
  'sql/tokens.test.ts',
];

// A run with other settings leaves out the tests that those settings cannot change.
const { GRINDER_PREPARE, GRINDER_KNEX, GRINDER_CLIENTS, GRINDER_ONLY_DATABASES } = process.env;
const hasOtherSettings = GRINDER_KNEX || GRINDER_PREPARE || GRINDER_CLIENTS;
const isRepeat = hasOtherSettings || GRINDER_ONLY_DATABASES;
const repeats = [
  ...(isRepeat ? SELF_CONTAINED : []),
  ...(hasOtherSettings ? EXAMPLES : []),
  ...(isRepeat && !GRINDER_KNEX ? OFFLINE : []),
].map((pattern) => `!test/${pattern}`);
const withoutMysql = isMysqlOnly ? ['!test/{cli,describe,docs,examples,package,sql,targets,types}/**'] : [];

export default {
  files: isLive
    ? ['test/live/**/*.test.ts', '!**/node_modules/**']
    : ['test/**/*.test.ts', '!test/live/**', ...repeats, ...withoutMysql],
  ...(isMysqlOnly && { match: ['*(mysql)'] }),
  extensions: { ts: 'module' },
  nodeArguments: [
    '--import=tsx',
    ...(GRINDER_PREPARE ? ['--import=./test/support/preparing/register.js'] : []),
    // Each test file starts PGlite anew, and ends before optimising its WebAssembly would pay off.
    ...(GRINDER_CLIENTS?.includes('pglite') ? ['--liftoff-only'] : []),
  ],
  // The SQLite drivers are native modules, and the loader does not reach into worker threads.
  workerThreads: false,
  timeout: '5m',
};
