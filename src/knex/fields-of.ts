import type { Knex } from 'knex';
import { didYouMean } from '../contract/lookup/suggest.js';
import { TemplateError } from '../errors.js';
import { CallSite } from '../placeholders/call-site.js';
import type { Fields } from '../placeholders/declared.js';
import type { FieldOptions } from '../placeholders/field-spec.js';
import { fieldsAt } from '../placeholders/index.js';
import { dialectOf } from './dialects/index.js';
import type { Client } from './internals/builder.js';
import { deriveClient } from './internals/client.js';

/**
 * Makes `fields` for some columns of a table, with the types that the database gives them.
 *
 *     const invoice = await fieldsOf(db, 'invoices', ['total', 'issued_on']);
 */
export async function fieldsOf<const Name extends string>(
  db: Knex,
  table: string,
  columns: readonly Name[],
): Promise<Fields<Record<Name, Record<never, never>>>> {
  const site = new CallSite(fieldsOf);
  const fail = (problem: string) => new TemplateError(`fieldsOf(…) at ${site.toString()} ${problem}`);
  if (!Array.isArray(columns)) throw fail('needs a list of the columns that requests may use');

  const client = deriveClient(db.client as Client, { postProcessResponse: (response: unknown) => response });
  const stored = await dialectOf(client).fetchColumns(client, table);
  if (stored.size === 0) throw fail(`cannot find the table ${table}`);
  const specs = columns.map((name: string): [string, FieldOptions] => {
    const column = client.customWrapIdentifier(name, (plain: string) => plain, undefined) as string;
    if (!stored.has(column))
      throw fail(`cannot find the column ${name} in ${table}${didYouMean(column, stored.keys())}`);
    const spec = stored.get(column);
    if (!spec) throw fail(`has no type for the column ${name}. Declare it with fields()`);
    return [name, spec];
  });
  return fieldsAt(site, Object.fromEntries(specs), table);
}
