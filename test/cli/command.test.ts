import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import test from 'ava';

const [BIN, MODULE] = [
  JSON.parse(readFileSync('package.json', 'utf8')).bin['knex-grinder'],
  'test/cli/reports.js',
];

const command = (args, env = {}) =>
  spawnSync(process.execPath, [BIN, ...args], {
    encoding: 'utf8',
    env: { ...process.env, ...env },
    maxBuffer: 1e8,
  });

test('run prints a table by default, with no control characters from the rows', (t) => {
  const { status, stdout, stderr } = command(['run', MODULE, 'sales'], { SAY_CLOSED: '1' });
  t.deepEqual([status, stderr], [0, 'closed']);
  t.deepEqual(stdout.split('\n'), [
    'store     amount',
    '--------  ------',
    'Mill        1200',
    '東京          90',
    '=A1 \ufffd[2J',
    '(3 rows)',
    '',
  ]);
});

test('run prints CSV and JSON, of all the rows or of one page', (t) => {
  const run = (...args) => command(['run', MODULE, ...args]).stdout;
  t.is(
    run('sales', 'amount_gt=1&order=amount', '--format', 'csv'),
    '\ufeffstore,amount\r\n東京,90\r\nMill,1200\r\n',
  );
  t.deepEqual(JSON.parse(run('sales', 'per_page=1&page=2', '--format=json')), [
    { store: '東京', amount: 90 },
  ]);
  t.deepEqual(JSON.parse(run('sales', 'amount=0', '--format=json')), []);
  t.is(JSON.parse(run('many', '--format=json')).length, 300_000);
});

test('a wrong call is exit code 2, and a failure is 1', (t) => {
  for (const [args, status, message] of [
    [[], 2, /Give a command/],
    [['run', MODULE], 2, /report's name/],
    [['run', MODULE, 'sale'], 2, /has sales, many/],
    [['run', MODULE, 'sales', 'amuont=1'], 2, /did you mean amount/],
    [['run', MODULE, 'sales', '--format', 'xml'], 2, /table, csv, json/],
    [['check', MODULE, '--port', '1'], 2, /does not take --port/],
    [['serve', MODULE, '--prot'], 2, /--prot/],
    [['check', 'nowhere.js'], 2, /no file nowhere.js/],
    [['check', 'scripts/no-import-cycles.js'], 1, /default export/],
    [['run', MODULE, 'broken', 'stoer=1'], 1, /no such column/],
  ]) {
    const result = command(args, { WITH_MISTAKE: '1' });
    t.like(result, { status, stdout: '' }, args.join(' '));
    t.regex(result.stderr, message);
    t.notRegex(result.stderr, /\n +at /);
  }
  t.like(command(['--help']), { status: 0, stderr: '' });
  t.regex(command(['run', '-h']).stdout, /knex-grinder serve/);
});

test('check prints each problem with its file and line, and only an error fails it', (t) => {
  t.like(command(['check', MODULE]), { status: 0, stdout: 'Checked 2 reports: no problems\n' });
  const warned = command(['check', MODULE, '--indexes']);
  t.is(warned.status, 0);
  t.regex(
    warned.stdout,
    /^reports\.js:\d+: warning no_index in sales: .*CREATE INDEX.*\n.*0 errors, 1 warning\n$/,
  );
  const failed = command(['check', MODULE], { WITH_MISTAKE: '1' });
  t.is(failed.status, 1);
  const [, line] = /^reports\.js:(\d+): error query_fails in broken: .*Did you mean store/.exec(
    failed.stdout,
  );
  t.regex(readFileSync(MODULE, 'utf8').split('\n')[line - 1], /stoer/);
});

test('run ends quietly when its reader goes away', async (t) => {
  const child = spawn(process.execPath, [BIN, 'run', MODULE, 'many']);
  let errors = '';
  child.stderr.on('data', (text) => (errors += text));
  await once(child.stdout, 'data');
  child.stdout.destroy();
  t.deepEqual([(await once(child, 'close'))[0], errors], [0, '']);
});

test('progress is shown on a terminal, and nowhere else', async (t) => {
  const terminal = ['--import', 'data:text/javascript,process.stderr.isTTY = true'];
  const child = spawn(process.execPath, [...terminal, BIN, 'run', MODULE, 'many']);
  // Nobody reads the rows, so the export waits.
  t.regex(String((await once(child.stderr, 'data'))[0]), /^\r[\d,]+ rows in \d+ s/);
  child.stdout.resume();
  await once(child, 'close');
  t.is(command(['run', MODULE, 'many']).stderr, '');
});

test('serve listens on loopback, refuses other hosts, and stops when it is told to', async (t) => {
  const child = spawn(process.execPath, [BIN, 'serve', MODULE, '--port', '0']);
  t.teardown(() => child.kill());
  const [origin, port] = /http:\/\/127\.0\.0\.1:(\d+)/.exec((await once(child.stdout, 'data'))[0]);
  const statusFor = (host) =>
    new Promise((resolve) =>
      get(`${origin}/sales`, { headers: { host } }, (res) => resolve(res.resume().statusCode)),
    );
  const hosts = [`127.0.0.1:${port}`, 'localhost', 'other.example', `localhost.other.example:${port}`];
  t.deepEqual(await Promise.all(hosts.map(statusFor)), [200, 200, 403, 403]);
  t.regex(command(['serve', MODULE, '--port', port]).stderr, /is in use/);
  child.kill('SIGINT');
  t.is((await once(child, 'close'))[0], 0);
});
