import { BoundedMap } from '../../bounded-map.js';
import type { Declarations } from '../declarations.js';
import type { ResolvedColumn } from '../declared-field.js';
import type { DeclaredField, Site } from '../site.js';

/** Where `unknown: 'apply'` puts the keys and sorts that no placeholder takes. */
export interface LeftoverPlaces {
  readonly sortSite: Site;
  locate(column: string): { readonly site: Site; readonly resolved: ResolvedColumn<unknown> };
}

export interface FieldAtSite {
  readonly site: Site;
  readonly field: DeclaredField;
}

const PLAIN_COLUMN = /^[\p{L}_][\p{L}\p{N}_]{0,127}(?:\.[\p{L}_][\p{L}\p{N}_]{0,127}){0,2}$/u;

export const isPlainColumn = (name: string) => PLAIN_COLUMN.test(name);

/** Makes fields for leftover keys as they come. */
export class Leftovers {
  private readonly fields = new BoundedMap<string, FieldAtSite>(1_000);

  constructor(
    private readonly declarations: Declarations,
    private readonly places: LeftoverPlaces,
  ) {}

  field(name: string): FieldAtSite {
    const known = this.fields.get(name);
    if (known) return known;
    const { site, resolved } = this.places.locate(name);
    return this.fields.keep(name, { site, field: this.declarations.field(name, {}, resolved) });
  }
}
