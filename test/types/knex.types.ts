// Compiled, never run: each `@ts-expect-error` line must fail, and every other must pass.
import type { Request } from 'express';

import type { Knex } from 'knex';
import {
  allOf,
  anyOf,
  fields,
  fieldsOf,
  filterFor,
  grind,
  not,
  optional,
  placeholder,
  search,
  template,
  value,
} from 'knex-grinder';
import type { ParamsOf } from 'knex-grinder';
import { z } from 'zod';

interface Person {
  id: number;
  name: string;
  age: number;
}
declare const db: Knex;
declare const express: Request;
declare const fastify: { query: unknown };

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const same =
  <Expected>() =>
  <Actual>(_actual: Actual, ..._proof: Same<Actual, Expected> extends true ? [] : [never]) => {};

const people = fields({
  name: { type: 'string', predicates: ['eq', 'like'] },
  age: { type: 'integer', aggregates: ['avg'] },
  born: 'date',
  active: 'boolean',
  role: ['admin', 'guest'],
  email: z.email(),
});
const least = placeholder('id_gt', 'integer');
const box = search(['name'], { name: 'q' });

// Placeholders stand wherever a Raw does.
db('t')
  .select('a', placeholder('b'))
  .join('u', (join) => join.on(placeholder('c')).andOnVal('d', value('d')).onIn('e', value('e')))
  .where(
    anyOf(
      least,
      allOf(not(box), db.raw('true'), (query: Knex.QueryBuilder) => query.where('a', 1)),
    ),
  )
  .where('f', '>', value('f'))
  .whereIn('g', value('g'))
  .whereBetween('h', [value('from'), value('to')])
  .whereRaw('? and :x', [people])
  .havingIn('j', value('j'))
  .offset(value('skip'))
  .groupBy(placeholder('b'))
  .having(people)
  .orderBy(people)
  .modify(optional((query) => query.where(placeholder('i', { column: db('v').count() }))));
db<Person>('people')
  .where('id', value('id'))
  .update({ name: value('name') });
db<Person>('people').increment('age', value('years'));
db('t').where(await fieldsOf(db, 't', ['a']));
template(db('t'), {
  predicates: { near: (column, given: string, client) => client.raw('?? = ?', [column, given]) },
});

// The row type flows through.
type Row = Pick<Person, 'id' | 'name'>;
const query = db<Person>('people')
  .select('id', 'name')
  .where(people)
  .where(least)
  .having(box)
  .orderBy(people);
const loose = template(query);
same<Row[]>()(await loose.grind('age=1'));
same<Row[]>()(await loose.with({ age: 1 }).run({ anything: 1 }));
same<Row[]>()((await loose.page()).results);
same<Row[]>()(await grind(query, {}).limit(1));
same<Person | undefined>()(await template(db<Person>('people').where(least).first()).run());
same<string[]>()(await template(db<Person>('people').where(least).pluck('name')).run());

// Parameters are checked from the declarations.
const report = loose.checkedBy(people, least, box);
same<Row[]>()(
  await report.run({
    age_gt: 3,
    name_cont: 'a',
    born_between: ['2000-01-01', null],
    active_true: true,
    role_in: ['admin'],
    email: 'a@example.com',
  }),
);
report.grind({
  age: { gte: 18, lt: 65 },
  age_avg_gt: 1.5,
  id_gt: 1n,
  q: 'a',
  order: ['-age', 'name_desc_nulls_last'],
  page: 2,
});
report.grind({ filter: { or: [{ age: 1 }, { not: { role: 'guest' } }] }, and: [{ born_null: true }] });
report.grind(express.query);
report.grind(fastify.query);
report.grind(express.body);
report.grind('age=x');
report.grind(new URLSearchParams());
report.grind();
// @ts-expect-error a misspelt key
report.grind({ agee_gt: 3 });
// @ts-expect-error a misspelt key beside a good one
report.run({ age_gt: 3, nmae: 'a' });
// @ts-expect-error a misspelt key deep in a tree
report.grind({ or: [{ age: 1 }, { not: { age: 1, nmae: 'a' } }] });
// @ts-expect-error a misspelt operator
report.grind({ age: { gt: 1, ltt: 3 } });
// @ts-expect-error a predicate that the type lacks
report.grind({ age_like: '3' });
// @ts-expect-error a predicate that the field does not allow
report.page({ name_start: 'a' });
// @ts-expect-error a wrong type of value
report.grind({ age_gt: 'old' });
// @ts-expect-error a wrong type for a placeholder
report.with({ id_gt: true });
// @ts-expect-error a list for a comparison
report.grind({ age_gt: [1, 2] });
// @ts-expect-error a wrong type in a list
report.grind({ age: ['old'] });
// @ts-expect-error no such choice
report.grind({ role: 'root' });
// @ts-expect-error what the schema does not take
report.grind({ email: 3 });
// @ts-expect-error no such sort
report.grind({ order: 'agee_desc' });
// @ts-expect-error no such type
placeholder('a', 'int');

const saved: ParamsOf<typeof people> = { age_in: [1, 2] };
report.grind(saved);
// @ts-expect-error a misspelt key
export const misspelt: ParamsOf<typeof people> = { agee: 1 };

const filter = filterFor(people);
report.grind({ filter: filter.or({ age: { gte: 18 } }, filter.not({ role: 'guest' })) });
// @ts-expect-error a misspelt key
filter.and({ age: 1, agee: 1 });
