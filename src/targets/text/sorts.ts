import type { Field } from '../../conditions/field.js';
import type { Declarations } from '../../contract/declarations.js';
import type { SiteContext } from '../../contract/site-context.js';
import type { Sort } from '../../contract/site.js';
import type { Marker } from '../../placeholders/marker.js';
import { nameOf, siteContextIn } from '../target-template.js';

export interface FieldSort extends Omit<Sort, 'by'> {
  readonly field: Field;
}

/** Declares the placeholders of one list of sorts, and returns what picks a request's sorts for it. */
export function declareSorts(
  markers: readonly Marker[],
  declarations: Declarations<string>,
  accepts: (column: string) => boolean,
) {
  const context: SiteContext<string> = {
    ...siteContextIn('sort'),
    formsOf: (name, { mark }) => (accepts(String(mark.fields.get(name)!.column ?? name)) ? [undefined] : []),
  };
  const fields = markers.flatMap((marker) => declarations.sort(marker, context).fields);
  const refused = fields.find((field) => !accepts(nameOf(field)));
  if (refused) throw refused.marker!.error('is a sort that this language does not have');
  const pick = (sorts: readonly Sort[]): FieldSort[] =>
    sorts.flatMap(({ by, direction, nulls }) => {
      const field = fields.find(({ name }) => name === by.name);
      return field ? [{ field, direction, nulls }] : [];
    });
  return { fields, pick };
}
