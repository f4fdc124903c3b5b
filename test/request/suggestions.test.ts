import test from 'ava';
import { fields, template } from 'knex-grinder';
import { refuses } from '../support/assertions.js';
import { offline } from '../support/databases.js';

const db = offline();
const filters = fields({ id: 'integer', name: 'string', q: 'string' });
const report = template(db('t').where(filters).orderBy(filters));

test('a short key is not taken for another that has nothing in common with it', (t) => {
  for (const key of ['x', 'xs', 'qq']) refuses(t, report, `${key}=1`, /not a known parameter$/);
  refuses(t, report, 'Q=1', /did you mean q\?/);
  refuses(t, report, 'di=1', /did you mean id\?/);
});

test('an unknown sort gets the nearest one, or else all of them', (t) => {
  refuses(t, report, 'order=nmae', /did you mean name\?$/);
  refuses(t, report, 'order=price', /the sorts are id, name, q$/);
  refuses(t, template(db('t')), 'order=price', /has no sorts/);
});
