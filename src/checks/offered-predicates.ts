import type { Predicate } from '../conditions/predicate.js';
import type { Contract } from '../contract/contract.js';
import type { DeclaredField, Site } from '../contract/site.js';

/** The predicates that a request may use on a field at one site. */
export function predicatesAt(
  { parameters, settings }: Contract,
  site: Site,
  field: DeclaredField,
): Predicate[] {
  if (site.role === 'fields')
    return settings.predicates.distinct.filter((one) => parameters.offers(field, one));
  const usage = parameters.named.get(site.name)?.find((one) => one.site === site);
  return usage ? [usage.predicate] : [];
}
