import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { stringify } from 'csv-stringify';
import express from 'express';
import type { ErrorRequestHandler, Express, Request } from 'express';
import type { Knex } from 'knex';
import { ParamError } from 'knex-grinder';
import { columnsOf } from './answer.js';
import { datasetsOf } from './datasets.js';
import type { Dataset } from './datasets.js';
import { gridRoutes } from './grid.js';
import { renderPage } from './page.js';
import { reportPage } from './report-page.js';

/** The query string as it was sent. `req.query` would do too, but Express cuts it at 1,000 keys. */
const paramsOf = (req: Request) => new URL(req.originalUrl, 'http://localhost').searchParams;

const answerError: ErrorRequestHandler = (error, _req, res, next) => {
  if (res.headersSent) return next(error);
  if (error instanceof ParamError)
    return void res.status(400).json({ error: error.message, issues: error.issues });
  if (error.status < 500) return void res.status(error.status).json({ error: error.message, issues: [] });
  console.error(error);
  res.status(500).json({ error: 'The report could not be run' });
};

export function createApp(db: Knex): Express {
  const datasets = datasetsOf(db);
  const app = express();

  function datasetOf(name: unknown, status: number): Dataset {
    const dataset = datasets.find((one) => one.name === name);
    if (dataset) return dataset;
    const message = `dataset must be one of ${datasets.map((one) => one.name).join(', ')}`;
    if (status === 400) throw new ParamError([{ param: 'dataset', code: 'invalid_value', message }]);
    throw Object.assign(new Error(message), { status });
  }

  app.use((_req, res, next) => {
    res.set({
      'Content-Security-Policy': "default-src 'none'; style-src 'self'; form-action 'self'",
      'X-Content-Type-Options': 'nosniff',
    });
    next();
  });
  app.use(express.static(fileURLToPath(new URL('public', import.meta.url))));
  app.use(gridRoutes(datasets));
  app.get('/', (_req, res) => res.redirect(`/reports/${datasets[0]!.name}`));

  app.get('/api/:name', async (req, res) => {
    res.json(await datasetOf(req.params.name, 404).report.page(paramsOf(req)));
  });

  app.post('/api', express.json(), async (req, res) => {
    const { dataset, ...params } = req.body ?? {};
    res.json(await datasetOf(dataset, 400).report.page(params));
  });

  app.get('/reports/:name.csv', async (req, res) => {
    const dataset = datasetOf(req.params.name, 404);
    const params = paramsOf(req);

    const columns = columnsOf(dataset, params);
    const rows = dataset.report.stream(params);
    // A spreadsheet would run a cell that starts with "=", and needs the mark to read UTF-8.
    const csv = stringify({ header: true, columns, escape_formulas: true, bom: true });
    await pipeline(rows, csv, res.attachment(`${dataset.name}.csv`));
  });

  app.get('/reports/:name', async (req, res) => {
    const { status, content } = await reportPage(datasetOf(req.params.name, 404), paramsOf(req), db.client);
    res.status(status).send(renderPage(datasets, content));
  });

  return app.use(answerError);
}
