// AG Grid Community over the report of sales. Its requests go to the same template as the form's.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import express from 'express';
import type { Router } from 'express';
import type { Template } from 'knex-grinder';
import { fromAgGrid } from 'knex-grinder/clients';

const PACKAGE = dirname(createRequire(import.meta.url).resolve('ag-grid-community'));
const PUBLIC = fileURLToPath(new URL('public', import.meta.url));

// The grid writes its own styles, with its icons and their font in them.
const POLICY =
  "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; font-src data:";

export function gridRoutes(sales: Template): Router {
  return express
    .Router()
    .get('/grid', (_req, res) =>
      res.set('Content-Security-Policy', POLICY).sendFile('grid.html', { root: PUBLIC }),
    )
    .get('/grid.js', (_req, res) => res.sendFile('grid.js', { root: PUBLIC }))
    .get('/ag-grid.js', (_req, res) =>
      res.sendFile('ag-grid-community.min.js', { root: join(PACKAGE, '..') }),
    )
    .post('/grid/rows', express.json(), async (req, res) => res.json(await sales.page(fromAgGrid(req.body))));
}
