import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { fields, lucene, search, template, where } from 'knex-grinder/text';
import {
  COMMON_LEAVES,
  compareWithSqlite,
  documents,
  NULL_LEAVES,
  SPEC,
  TEXT_RANGE_LEAVES,
} from './parity.js';

const classPath = process.env.GRINDER_LUCENE_CLASSPATH;

const encode = (value) => Buffer.from(String(value)).toString('base64');
// Plain Lucene has no type for times, so it compares their text.
const toLine = (document) =>
  Object.entries({ ...document, day: document.time, time: new Date(document.time).toISOString() })
    .flatMap(([name, value]) => (value === null ? [] : `${name}:${encode(value)}`))
    .join(' ');

function find(queries) {
  const input = [...documents.map(toLine), '', ...queries.map(encode)].join('\n');
  const program = fileURLToPath(new URL('Search.java', import.meta.url));
  return execFileSync('java', ['-cp', classPath, program], { input, encoding: 'utf8' })
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

const live = classPath ? test : test.skip;

live('Lucene gives the rows that SQLite gives', (t) => {
  const report = template(lucene`${where(fields(SPEC), search(['tag', 'note']))}`);
  return compareWithSqlite(t, [...COMMON_LEAVES, ...NULL_LEAVES, ...TEXT_RANGE_LEAVES], (requests) =>
    find(requests.map((params) => report.grind(params).query)),
  );
});

live('the largest requests that the limits let through run, and a date is its whole day', (t) => {
  const report = template(lucene`${fields({ tag: 'string', id: 'integer', day: 'date' })}`, {
    // With no type for numbers either, each is one clause.
    limits: { clauses: 2_048 },
  });
  const requests = [
    { id_in: Array.from({ length: 1_024 }, (_, i) => i + 39) },
    { tag_start: '東'.repeat(320) },
    { tag_matches: `${'_'.repeat(239)}%` },
    { tag_matches: '%a______b%' },
    { day: '2024-03-09' },
  ];
  const ofDay = documents.filter(({ time }) => time.startsWith('2024-03-09')).map(({ id }) => id);
  t.deepEqual(find(requests.map((params) => report.grind(params).query)), [[39], [], [], [], ofDay]);
});
