// The fields of one `fields`, and of its relations at any depth, as one flat list.
import type { FieldOptions } from '../placeholders/field-spec.js';
import type { FieldsMark, Marker } from '../placeholders/marker.js';
import type { CheckedFields, CheckedOptions, RelationSpec } from '../placeholders/relation-spec.js';
import type { FieldSource, Reach, ResolvedColumn } from './declared-field.js';
import type { SiteContext } from './site-context.js';
import type { DeclaredField } from './site.js';

type Path = readonly string[];

/** What a target lets `fields` do. `Declarations` is one. */
export interface FieldFactory<Column> {
  field(
    name: string,
    options: FieldOptions,
    resolved: ResolvedColumn<Column> | undefined,
    source?: FieldSource,
  ): DeclaredField;
}

function pathsIn(fields: CheckedFields, outer: Path): Path[] {
  return [...fields].flatMap(([name, { relation, list, aggregates = [] }]) => {
    const path = [...outer, name];
    const own = [path, ...aggregates.map((aggregate) => [...outer, `${name}_${aggregate}`])];
    return [
      ...own,
      ...(relation ? pathsIn(relation.fields, path) : []),
      ...(relation || list ? [[...path, 'count']] : []),
    ];
  });
}

/** A path is called `artist_id`, unless a shorter one has that name; then it is `artist.id`. */
function namesOf(fields: CheckedFields): Map<string, string> {
  const taken = new Set<string>();
  const names = new Map<string, string>();
  for (const path of pathsIn(fields, []).sort((a, b) => a.length - b.length)) {
    if (names.has(path.join('.'))) continue;
    names.set(path.join('.'), taken.has(path.join('_')) ? path.join('.') : path.join('_'));
    taken.add(path.join('_'));
  }
  return names;
}

export class FieldTree<Column> {
  readonly fields: DeclaredField[] = [];
  private readonly names: ReadonlyMap<string, string>;
  /** The table of the top-level fields, if `fieldsOf` has named it. */
  private readonly table: string | undefined;

  constructor(
    private readonly factory: FieldFactory<Column>,
    private readonly marker: Marker<FieldsMark>,
    context: SiteContext<Column>,
  ) {
    const { fields, table } = marker.mark;
    this.names = namesOf(fields);
    this.table = table;
    for (const [name, options] of fields) {
      const forms = context.formsOf?.(name, marker) ?? [undefined];
      if (forms.length === 0) continue;
      if (options.relation || (options.list && context.list)) {
        this.declare([name], options, context, { path: undefined, relations: [], subqueries: 0 });
        continue;
      }
      const resolved = context.resolve(options.column ?? name, options, table);
      for (const form of forms)
        this.fields.push(
          factory.field(form ? `${name}_${form}` : name, options, resolved, { marker, aggregate: form }),
        );
    }
  }

  private add(
    path: Path,
    options: FieldOptions,
    resolved: ResolvedColumn<Column>,
    reach: Reach,
  ): DeclaredField {
    const dotted = path.join('.');
    const source = { marker: this.marker, aggregate: reach.aggregate, reach: { ...reach, path: dotted } };
    const field = this.factory.field(this.names.get(dotted) ?? dotted, options, resolved, source);
    this.fields.push(field);
    return field;
  }

  private declare(path: Path, options: CheckedOptions, context: SiteContext<Column>, outer: Reach): void {
    const [column, table] = [
      options.column ?? String(path.at(-1)),
      path.length === 1 ? this.table : undefined,
    ];
    if (options.relation) return this.declareRelation(path, options.relation, context, outer);
    if (!options.list || !context.list)
      return void this.add(path, options, context.resolve(column, options, table), outer);
    const { rows, item, count } = context.list(column, options, table);
    this.add(path, options, item, reachOfItems(this.factory, path.join('.'), rows, outer));
    this.add([...path, 'count'], {}, count, { ...outer, aggregate: 'count' });
  }

  private declareRelation(
    path: Path,
    relation: RelationSpec,
    outerContext: SiteContext<Column>,
    outer: Reach,
  ): void {
    if (!outerContext.relate) throw relation.error('is for Knex only');
    const { rows, count, context, aggregate } = outerContext.relate(relation);
    const through = { ...outer, subqueries: outer.subqueries + 1 };
    const own = this.add(path, {}, rows, { ...through, rows: relation.kind });
    const inner =
      relation.kind === 'one' ? through : { ...outer, relations: [...outer.relations, own], subqueries: 0 };
    for (const [name, options] of relation.fields) this.declare([...path, name], options, context, inner);
    if (relation.kind === 'one') return;

    if (!relation.fields.has('count'))
      this.add([...path, 'count'], {}, count, { ...through, aggregate: 'count' });
    for (const [name, options] of relation.fields) {
      for (const one of options.aggregates ?? []) {
        if (!relation.fields.has(`${name}_${one}`))
          this.add([...path, `${name}_${one}`], options, aggregate(one, options.column ?? name, options), {
            ...through,
            aggregate: one,
          });
      }
    }
  }
}

/** A list acts as a `many` of its items. The field is the item, and the relation has no name of its own. */
export function reachOfItems<Column>(
  factory: FieldFactory<Column>,
  path: string,
  rows: ResolvedColumn<Column>,
  outer?: Reach,
): Reach {
  const relations = outer?.relations ?? [];
  const reach: Reach = { path, relations, subqueries: (outer?.subqueries ?? 0) + 1, rows: 'many' };
  const own = factory.field(path, {}, rows, { reach });
  return { path, relations: [...relations, own], subqueries: 0 };
}
