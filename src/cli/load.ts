import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { TemplateError } from '../errors.js';
import type { Reports } from '../server/options.js';
import { UsageError } from './arguments.js';

interface Loaded {
  readonly default?: Loaded;
}

/** The default export of a module. */
export async function loadReports(path: string): Promise<Reports> {
  if (!existsSync(path)) throw new UsageError(`There is no file ${path}`);
  const loaded = (await import(pathToFileURL(resolve(path)).href).catch((error) => {
    if (error?.code !== 'ERR_UNKNOWN_FILE_EXTENSION') throw error;
    throw new UsageError(
      `Node cannot load ${path}. For TypeScript, install tsx and set NODE_OPTIONS=--import=tsx`,
    );
  })) as Loaded;
  // A module that was compiled to CommonJS has its default export one level down.
  const reports = Object.hasOwn(loaded.default ?? {}, '__esModule')
    ? loaded.default?.default
    : loaded.default;
  if (!reports)
    throw new TemplateError(`${path} needs a default export of its reports: export default { sales }`);
  return reports as Reports;
}
