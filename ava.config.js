// `npm test` needs nothing but Node. The tests in test/live need a browser, other engines or the network.
const isLive = process.env.npm_lifecycle_event === 'test:live';

export default {
  files: isLive ? ['test/live/**/*.test.ts', '!**/node_modules/**'] : ['test/**/*.test.ts', '!test/live/**'],
  extensions: { ts: 'module' },
  nodeArguments: [
    '--import=tsx',
    ...(process.env.GRINDER_PREPARE ? ['--import=./test/support/preparing/register.js'] : []),
  ],
  // The SQLite drivers are native modules, and the loader does not reach into worker threads.
  workerThreads: false,
  timeout: '5m',
};
