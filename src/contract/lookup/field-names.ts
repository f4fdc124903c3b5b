import uniq from 'lodash/uniq.js';
import { append, type NonEmpty } from '../../non-empty.js';
import type { DeclaredField, Site } from '../site.js';
import type { FieldAtSite } from './leftovers.js';

const underscored = (name: string) => name.replaceAll('.', '_');

/** The fields of all a template's `fields`, by each name that reaches them. */
export class FieldNames {
  /** By their own names. */
  readonly fields = new Map<string, NonEmpty<FieldAtSite>>();
  /** The relations and lists at each site, by their paths. */
  readonly relations = new Map<string, NonEmpty<FieldAtSite>>();
  /** A field's own name, by its path and by that path with underscores. */
  private readonly byPath = new Map<string, string>();
  private readonly under = new Map<string, string[]>();

  constructor(sites: readonly Site[]) {
    const all = sites
      .filter(({ role }) => role === 'fields')
      .flatMap((site) => site.fields.map((field) => ({ site, field })));
    const declared = new Set(
      all.filter(({ field }) => !field.path?.includes('.')).map(({ field }) => field.name),
    );
    for (const { site, field } of all) {
      const { path, relations } = field;
      const name = path?.includes('.') && declared.has(field.name) ? path : field.name;
      append(this.fields, name, { site, field });
      if (path === undefined) continue;
      if (!this.byPath.has(path)) this.byPath.set(path, name);
      const list = relations.at(-1) as DeclaredField | undefined;
      const relation = field.isRelation ? field : list?.path === path && list;
      if (relation) append(this.relations, path, { site, field: relation });
    }
    const byDepth = [...this.byPath].sort(([a], [b]) => a.split('.').length - b.split('.').length);
    for (const [path, name] of byDepth)
      if (!this.byPath.has(underscored(path))) this.byPath.set(underscored(path), name);
  }

  /** `tracks.genre_name` → `tracks_genre_name`. A declared name is preferred to a path. */
  ownName(spelling: string): string | undefined {
    if (this.fields.has(spelling)) return spelling;
    return this.byPath.size === 0 || !spelling.includes('.')
      ? undefined
      : (this.byPath.get(spelling) ?? this.byPath.get(underscored(spelling)));
  }

  fieldOf(spelling: string): DeclaredField | undefined {
    return this.fields.get(this.ownName(spelling) ?? '')?.[0].field;
  }

  /** What may follow a prefix such as `tracks.` in a key, the longest first. */
  namesAfter(prefix: string): readonly string[] {
    const known = this.under.get(prefix);
    if (known) return known;
    const paths = [...this.byPath.keys()]
      .filter((path) => path.startsWith(prefix))
      .map((path) => path.slice(prefix.length));
    const names = uniq([...(prefix ? [] : this.fields.keys()), ...paths, ...paths.map(underscored)]);
    this.under.set(
      prefix,
      names.sort((a, b) => b.length - a.length),
    );
    return names;
  }
}
