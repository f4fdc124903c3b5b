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
const toLine = (document) =>
  Object.entries(document)
    .flatMap(([name, value]) => (value === null ? [] : `${name}:${encode(value)}`))
    .join(' ');

(classPath ? test : test.skip)('Lucene gives the rows that SQLite gives', (t) => {
  const report = template(lucene`${where(fields(SPEC), search(['tag', 'note']))}`);
  return compareWithSqlite(t, [...COMMON_LEAVES, ...NULL_LEAVES, ...TEXT_RANGE_LEAVES], (requests) => {
    const input = [
      ...documents.map(toLine),
      '',
      ...requests.map((params) => encode(report.grind(params).query)),
    ].join('\n');
    const program = fileURLToPath(new URL('Search.java', import.meta.url));
    return execFileSync('java', ['-cp', classPath, program], { input, encoding: 'utf8' })
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  });
});
