// SQLite has no type for times, and Knex writes a `Date` there as milliseconds. Only the schema shows which numbers those are.
import uniqBy from 'lodash/uniqBy.js';
import { isTemporal, type Epoch } from '../../conditions/field.js';
import { fieldOfType } from '../dialects/standard/index.js';
import type { StoredColumn } from '../dialects/parts/schema.js';
import { armsWithin, columnsReturnedBy, resultsNamed } from '../model/lineage.js';
import type { SelectTemplate } from '../model/template.js';
import type { Client } from '../internals/builder.js';
import type { Name } from '../../sql/names.js';
import { sqlColumns } from '../tree/node-tools.js';
import { Catalog } from './catalog.js';
import { Session } from './session.js';

export interface TimeColumn {
  readonly type: 'date' | 'datetime';
  /** The unit of its numbers. It is known only if the template has a date or datetime field on the column. */
  readonly unit: Epoch | undefined;
}

export type TimeColumns = ReadonlyMap<string, TimeColumn>;

function timeTypeOf({ type }: StoredColumn): TimeColumn['type'] | undefined {
  const own = fieldOfType(type)?.type;
  return own === 'date' || own === 'datetime' ? own : undefined;
}

/** The unit in which the template's own filters read each column's numbers. */
async function declaredUnitsOf(
  { contract }: SelectTemplate,
  catalog: Catalog,
): Promise<Map<StoredColumn, Epoch>> {
  const units = new Map<StoredColumn, Epoch>();
  for (const field of contract.sites.flatMap(({ fields }) => fields).filter(isTemporal)) {
    const unit = field.epoch ?? (field.storage === 'seconds' ? 'seconds' : 'milliseconds');
    // Milliseconds are the default, so a field that says seconds wins over one that says nothing.
    for (const { column } of await catalog.storedColumnsOf(sqlColumns.find(field)))
      if (units.get(column) !== 'seconds') units.set(column, unit);
  }
  return units;
}

/** The result columns that are a table's DATE or DATETIME, or the least or the greatest of one. There are none where the driver knows them itself. */
export async function fetchTimeColumns(template: SelectTemplate, client: Client): Promise<TimeColumns> {
  const { dialect, layout, naming } = template;
  const found = new Map<string, TimeColumn>();
  if (dialect.schema?.otherTypes !== 'stored') return found;
  return Session.open(client, template, dialect.schema, async (session) => {
    const catalog = new Catalog(session, naming, dialect);
    const units = await declaredUnitsOf(template, catalog);
    const arms = armsWithin(layout.scope);
    // With `select *`, any column of a subquery or a table may be in the result.
    const names: Name[] = arms.flatMap(({ outputs }) => outputs.flatMap(({ name }) => name ?? []));
    for (const from of arms.flatMap(({ tables }) => tables))
      for (const column of (await catalog.tableOf(from))?.columns.filter(timeTypeOf) ?? [])
        names.push({ text: column.name, spelling: 'quoted' });
    for (const name of uniqBy(names, ({ text }) => text)) {
      const [selected] = resultsNamed(layout.scope, name).at(-1) ?? [];
      const [column, ...others] = selected ? columnsReturnedBy(selected.output) : [];
      const [stored] =
        selected && column && others.length === 0 ? await catalog.resolve(selected.scope, column) : [];
      const type = stored && timeTypeOf(stored.column);
      if (type) found.set(naming.stored(name), { type, unit: units.get(stored.column) });
    }
    return found;
  });
}
