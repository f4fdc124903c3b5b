import { parseArgs } from 'node:util';

export const HELP = `Usage:
  knex-grinder serve <module> [--port N]
  knex-grinder run <module> <report> [query] [--format table|csv|json]
  knex-grinder check <module> [--indexes]

<module> is a file whose default export is an object of reports:
  export default { sales, trends: { template: trends, title: 'Trends' } };

Commands:
  serve   Serves the reports on 127.0.0.1, as pages, JSON and CSV. The port is 3000 by default.
  run     Prints a report's rows. The query is a query string, such as "region=South&order=name".
  check   Tries every parameter against the database, and prints each problem. --indexes also looks for missing indexes.

Exit codes:
  0   It worked. For check, there was no error, but there may be warnings.
  1   check found an error, or the module or the database failed.
  2   The arguments or the query are wrong.
`;

/** The command was called in a wrong way. */
export class UsageError extends Error {}

export const FORMATS = ['table', 'csv', 'json'] as const;
export type Format = (typeof FORMATS)[number];

export type Command =
  | { readonly name: 'help' }
  | { readonly name: 'serve'; readonly module: string; readonly port: number }
  | {
      readonly name: 'run';
      readonly module: string;
      readonly report: string;
      readonly query: string;
      readonly format: Format;
    }
  | { readonly name: 'check'; readonly module: string; readonly indexes: boolean };

const OPTIONS = {
  help: { type: 'boolean', short: 'h' },
  port: { type: 'string' },
  format: { type: 'string' },
  indexes: { type: 'boolean' },
} as const;

/** For each command: its option, and the fewest and the most arguments. */
const FORMS = { serve: ['port', 1, 1], run: ['format', 2, 3], check: ['indexes', 1, 1] } as const;

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw new UsageError((error as Error).message.split('. ')[0]);
  }
}

export function parseCommand(args: string[]): Command {
  const { values, positionals } = parse(args);
  const [name, ...rest] = positionals;
  if (values.help || name === 'help') return { name: 'help' };
  if (name !== 'serve' && name !== 'run' && name !== 'check')
    throw new UsageError(
      name === undefined
        ? 'Give a command: serve, run or check'
        : `There is no command ${name}. Use serve, run or check`,
    );
  const [option, fewest, most] = FORMS[name];
  const stray = Object.keys(values).find((one) => one !== option);
  if (stray) throw new UsageError(`${name} does not take --${stray}`);
  if (rest.length < fewest)
    throw new UsageError(`${name} needs a module${name === 'run' ? " and a report's name" : ''}`);
  if (rest.length > most)
    throw new UsageError(
      `${name} does not take ${rest[most]}${name === 'run' ? '. Join parameters with &, within quotes' : ''}`,
    );
  const [module = '', report = '', query = ''] = rest;
  const { port = '3000', format: wanted = 'table', indexes = false } = values;
  if (name === 'check') return { name, module, indexes };
  if (!/^\d+$/.test(port) || Number(port) > 65_535)
    throw new UsageError('--port needs a number from 0 to 65535');
  if (name === 'serve') return { name, module, port: Number(port) };
  const format = FORMATS.find((one) => one === wanted);
  if (!format) throw new UsageError(`--format needs one of ${FORMATS.join(', ')}`);
  return { name, module, report, query, format };
}
