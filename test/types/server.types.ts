import express from 'express';
import knex from 'knex';
import { fields, template } from 'knex-grinder';
import { fetchHandler, nodeHandler } from 'knex-grinder/server';

const db = knex({ client: 'pg' });
const filters = fields({ id: 'integer' });
const checked = template(db<{ id: number }>('t').where(filters)).checkedBy(filters);
const raw = template(db.raw('select 1'));

express().use(
  '/reports',
  nodeHandler(
    { checked, raw: { template: raw, chart: { type: 'line' } } },
    { forRequest: (report, req: express.Request) => report.with({ id: req.params.id }) },
  ),
);
express().use(
  nodeHandler(
    { checked },
    { forRequest: async (_report, req, name) => (req.headers.host === name ? checked : undefined) },
  ),
);
export const handler: (request: Request) => Promise<Response> = fetchHandler({ checked });

// @ts-expect-error a builder is no template
nodeHandler({ a: db('t') });
// @ts-expect-error no such aggregate
nodeHandler({ a: { template: raw, totals: { id: 'total' } } });
// @ts-expect-error no such option
fetchHandler({ raw }, { basepath: '/' });
