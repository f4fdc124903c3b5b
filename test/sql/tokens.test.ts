// The tokeniser is no export, so it is reached through what a template prints.
import test from 'ava';
import fc from 'fast-check';
import { template, TemplateError, value } from 'knex-grinder';
import { RUNS, SEED } from '../support/assertions.js';
import { offline } from '../support/databases.js';

const PIECES = [
  ...`select from where and or not between case when then end as order group by union with in any is null interval day`
    .split(' ')
    .map((word) => ` ${word} `),
  ...[
    "'",
    "''",
    '"',
    '`',
    '[',
    ']',
    '(',
    ')',
    ',',
    '.',
    '*',
    '/',
    '-',
    '--',
    '/*',
    '*/',
    '#',
    '\n',
    '$',
    '$$',
    '$a$',
    'e',
    'q',
    '\\',
    '::',
    '1',
    '1e',
    'é',
    ';',
    '||',
  ],
];
const texts = fc.array(fc.constantFrom(...PIECES), { maxLength: 30 }).map((pieces) => pieces.join(''));
const squeezed = (sql) => sql.replace(/\s+/g, '').toLowerCase();

for (const client of ['pg', 'mysql2', 'sqlite3', 'mssql', 'oracledb']) {
  test(`any text is printed as it was written, or refused (${client})`, (t) => {
    const db = offline(client);
    const property = fc.property(texts, fc.boolean(), (text, isItem) => {
      const query = (bound) => {
        const raw = db.raw(`f(?) + ${text}`, [bound]);
        return isItem ? db('t').select(raw) : db('t').whereRaw(raw);
      };
      let printed;
      try {
        printed = template(query(value('v', 'string'))).toSQL('v=x');
      } catch (error) {
        return error instanceof TemplateError;
      }
      return squeezed(printed.sql) === squeezed(query('x').toSQL().sql) && printed.bindings.join() === 'x';
    });
    t.notThrows(() => fc.assert(property, { ...SEED, numRuns: RUNS * 10 }));
  });
}
