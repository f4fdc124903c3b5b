export default {
  files: ['test/**/*.test.ts', '!test/live/**'],
  extensions: { ts: 'module' },
  nodeArguments: ['--import=tsx'],
  // The SQLite drivers are native modules, and the loader does not reach into worker threads.
  workerThreads: false,
  timeout: '5m',
};
