import type { Split } from '../conditions/predicate-table.js';
import { isSchema } from '../placeholders/check-spec.js';
import type { Marker, NamedMark } from '../placeholders/marker.js';
import type { Settings } from './settings.js';
import type { SiteContext } from './site-context.js';

/** A placeholder's name as a column and a predicate. */
export function splitSuffix(
  marker: Marker<NamedMark>,
  { predicates }: Settings,
  context?: Pick<SiteContext<unknown>, 'hasColumn'>,
): Split {
  const { name, mark } = marker;
  if (mark.options.predicate !== undefined) {
    const predicate = predicates.get(mark.options.predicate);
    if (!predicate) throw marker.error(`has the unknown predicate "${mark.options.predicate}"`);
    return { base: name, predicate };
  }
  const whole = predicates.wholeName(name);
  const { column, type = 'string' } = mark.options;
  const hasNoSuffix = whole !== undefined || (typeof column === 'string' && column.endsWith(name));
  // `a_ieq` is a column's name if the query selects such a column, or if the suffix does not fit the type.
  const isReplaced = ({ predicate }: Split) =>
    predicate.yieldsToDeclaredName &&
    (!context || (type !== 'string' && !isSchema(type)) || !!context.hasColumn?.(name));
  return (
    (hasNoSuffix ? undefined : predicates.splits(name).find((split) => !isReplaced(split))) ?? {
      base: name,
      predicate: whole ?? predicates.eq,
    }
  );
}
