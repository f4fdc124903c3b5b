// AG Grid Community over the report of sales. Its requests go to the same template as the form's.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import express from 'express';
import type { Router } from 'express';
import { fromAgGrid } from 'knex-grinder/clients';
import type { Dataset } from './datasets.js';
import { html } from './html.js';
import { renderPage } from './page.js';

const PACKAGE = dirname(createRequire(import.meta.url).resolve('ag-grid-community'));

// The grid writes its own styles, with its icons in them.
const POLICY =
  "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:";

export function gridRoutes(datasets: Dataset[]): Router {
  const { report } = datasets.find(({ name }) => name === 'sales')!;
  const content = {
    path: '/grid',
    title: 'Grid',
    summary: 'AG Grid scrolls, sorts and filters every sale. The server’s part is one line.',
    body: html`<p class="problem wide" role="alert"></p>
      <div id="grid" class="wide"></div>
      <script src="/ag-grid.js"></script>
      <script src="/grid.js"></script>`,
  };
  return express
    .Router()
    .get('/grid', (_req, res) =>
      res.set('Content-Security-Policy', POLICY).send(renderPage(datasets, content)),
    )
    .get('/ag-grid.js', (_req, res) =>
      res.sendFile('ag-grid-community.min.js', { root: join(PACKAGE, '..') }),
    )
    .post('/grid/rows', express.json(), async (req, res) =>
      res.json(await report.page(fromAgGrid(req.body))),
    );
}
