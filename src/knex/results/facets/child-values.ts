import { ALWAYS } from '../../../conditions/condition.js';
import type { Field } from '../../../conditions/field.js';
import type { DeclaredField } from '../../../contract/site.js';
import { sql, TRUE, type Sql } from '../../building/sql.js';
import type { Collecting } from '../../dialects/parts/json.js';
import { Filler } from '../../fill/filler.js';
import { printColumn } from '../../fill/print-column.js';
import { printCondition } from '../../fill/print-condition.js';
import { selectFrom } from '../../fill/print-related.js';
import { derive } from '../../fill/reshape.js';
import type { Builder } from '../../internals/builder.js';
import { sqlColumns } from '../../tree/node-tools.js';
import { OWN } from '../result-set.js';
import { addColumns, aliased, quoted } from '../select/select.js';

// The values of a field of `many`, or of a list. Each row gathers those of its children in a JSON array, and the outer
// query spreads them again. So the relation's subquery stays as it was written, and the database needs no LATERAL.

const [ARRAY, ROW] = [`${OWN}array`, `${OWN}row`];

/** Nested arrays, one level for each `many` or list above the field. */
export function gatherValues(field: Field, value: Sql, collect: Collecting, filler: Filler): Sql {
  const { facetFilters = [] } = filler.request;
  return field.relations.reduceRight((inner, relation, level) => {
    const { subqueries = [], list } = sqlColumns.of(relation).rows ?? {};
    const filter = printCondition(facetFilters[level] ?? ALWAYS, filler, true);
    const array = collect.aggregate(inner);
    const items = list?.access.items(printColumn(list.column, undefined, filler), list.path);
    return subqueries.reduceRight<Sql>(
      (selected, subquery) => selectFrom(subquery, selected, subquery.isMany ? filter : undefined, filler),
      items ? sql`(select ${array} from ${items} where ${filter})` : array,
    );
  }, value);
}

/** A row for each value in the arrays. Returns the alias of the innermost items, and the number of the row that they came from. */
export function spreadValues(
  [table, array]: [Builder, Sql],
  field: DeclaredField,
  collect: Collecting,
  filler: Filler,
) {
  const numbered = addColumns(
    table,
    [aliased(array, ARRAY, filler), aliased('row_number() over ()', ROW, filler)],
    filler,
  );
  const query = derive(numbered, [], `${OWN}arrays`);
  const aliasAt = (level: number) => `${OWN}items${level}`;
  field.relations.forEach((_relation, level) => {
    const from = level === 0 ? quoted(ARRAY, filler) : collect.innerArray(aliasAt(level - 1));
    const items = collect.items(from, aliasAt(level));
    // `_null=true` also finds a row with no children. The field's own word for NULL does not.
    const join = field.nullAs === undefined ? sql`left join ${items} on ${TRUE}` : sql`cross join ${items}`;
    query.joinRaw('?', [filler.fragment(join).asRaw()]);
  });
  return { query, alias: aliasAt(field.relations.length - 1), row: quoted(ROW, filler) };
}
