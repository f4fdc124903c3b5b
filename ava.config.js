// `npm test` needs nothing but Node. The tests in test/live need a browser, other engines or the network.
const isLive = process.env.npm_lifecycle_event === 'test:live';

// `npm run test:mysql` runs only the tests on the server at GRINDER_MYSQL_URL.
const isMysqlOnly = process.env.npm_lifecycle_event === 'test:mysql';

// These use none of the suite's connections, so a run with other settings would only repeat them.
const { GRINDER_PREPARE, GRINDER_KNEX, GRINDER_CLIENTS } = process.env;
const repeats =
  (GRINDER_PREPARE ?? GRINDER_KNEX ?? GRINDER_CLIENTS)
    ? ['!test/{cli,docs,examples,package,targets,types}/**', '!test/security/search-engines.test.ts']
    : [];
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
  ],
  // The SQLite drivers are native modules, and the loader does not reach into worker threads.
  workerThreads: false,
  timeout: '5m',
};
