import express from 'express';
import type { ErrorRequestHandler, Express } from 'express';
import type { Knex } from 'knex';
import { ParamError } from 'knex-grinder';
import { nodeHandler } from 'knex-grinder/server';
import { gridRoutes } from './grid.js';
import { servedReports } from './served.js';

const answerParamError: ErrorRequestHandler = (error, _req, res, next) =>
  error instanceof ParamError
    ? res.status(error.status).json({ error: error.message, issues: error.issues })
    : next(error);

export function createApp(db: Knex): Express {
  const reports = servedReports(db);
  const templates = new Map(Object.entries(reports).map(([name, { template }]) => [name, template]));
  return (
    express()
      .get('/', (_req, res) => res.redirect('/reports'))
      .use('/reports', nodeHandler(reports, { title: 'Store reports', showSql: true }))
      .use(gridRoutes(reports.sales.template))
      // Routes of your own can use the same templates.
      .get('/api/:name', async (req, res, next) => {
        const report = templates.get(req.params.name);
        return report ? res.json(await report.page(req.originalUrl)) : next();
      })
      .post('/api', express.json(), async (req, res) => {
        const { dataset, ...params } = req.body ?? {};
        const report = templates.get(dataset);
        const message = `dataset must be one of ${[...templates.keys()].join(', ')}`;
        if (!report) throw new ParamError([{ param: 'dataset', code: 'invalid_value', message }]);
        res.json(await report.page(params));
      })
      .use(answerParamError)
  );
}
