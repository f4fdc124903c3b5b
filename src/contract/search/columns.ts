// The columns that a search box looks in: the query's own, and the text fields of its relations at any depth.
import type { Column as WrittenColumn, FieldOptions } from '../../placeholders/field-spec.js';
import { RelationSpec, type CheckedOptions } from '../../placeholders/relation-spec.js';
import type { Reach, ResolvedColumn } from '../declared-field.js';
import { reachOfItems, type FieldFactory } from '../field-tree.js';
import type { SiteContext } from '../site-context.js';

export interface SearchedColumn<Column> {
  readonly resolved: ResolvedColumn<Column>;
  readonly reach: Reach;
  /** Set if the field of a relation has this option itself. */
  readonly accents?: FieldOptions['accents'];
}

/** With no path, a request's `where` on a relation of the same name does not narrow the search. */
const OWN_ROW: Reach = { path: undefined, relations: [], subqueries: 0 };

const isText = ({ type = 'string', choices }: FieldOptions) =>
  (type === 'string' && !choices) || (Array.isArray(type) && typeof type[0] === 'string');

function columnsOfField<Column>(
  factory: FieldFactory<Column>,
  [name, options]: readonly [string, CheckedOptions],
  context: SiteContext<Column>,
  reach: Reach,
): SearchedColumn<Column>[] {
  const { relation, column = name, accents } = options;
  if (relation) return columnsOfRelation(factory, relation, context, reach);
  if (!isText(options)) return [];
  const items = options.list && context.list?.(column, options);
  if (!items) return [{ resolved: context.resolve(column, options), reach, accents }];
  return [
    {
      resolved: items.item,
      reach: { ...reachOfItems(factory, name, items.rows, reach), path: undefined },
      accents,
    },
  ];
}

function columnsOfRelation<Column>(
  factory: FieldFactory<Column>,
  relation: RelationSpec,
  outerContext: SiteContext<Column>,
  outer: Reach,
): SearchedColumn<Column>[] {
  if (!outerContext.relate) throw relation.error('is for Knex only');
  const { rows, context } = outerContext.relate(relation);
  const through = { ...outer, subqueries: outer.subqueries + 1 };
  const children = () => factory.field('', {}, rows, { reach: { ...through, rows: 'many' } });
  const inner =
    relation.kind === 'one' ? through : { ...OWN_ROW, relations: [...outer.relations, children()] };
  return [...relation.fields].flatMap((field) => columnsOfField(factory, field, context, inner));
}

export function searchedColumns<Column>(
  factory: FieldFactory<Column>,
  columns: readonly (WrittenColumn | RelationSpec)[],
  context: SiteContext<Column>,
): SearchedColumn<Column>[] {
  return columns.flatMap((column) => {
    if (!(column instanceof RelationSpec)) return { resolved: context.resolve(column), reach: OWN_ROW };
    const related = columnsOfRelation(factory, column, context, OWN_ROW);
    if (related.length === 0)
      throw column.error("has no text to search. Give it a field of the type 'string'");
    return related;
  });
}
