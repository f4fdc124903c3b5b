import type { Site } from '../contract/site.js';
import type { RequestParser } from '../request/parser.js';
import { termsOf } from '../request/tree.js';

/** A parameter whose condition every row should meet. */
export interface Restriction {
  readonly param: string;
  readonly description: string;
  readonly sites: readonly Site[];
  /** False for a `value()` that is required only because it stands in raw SQL. */
  readonly isDeclared: boolean;
}

/** The most serious come first. */
export function restrictionsOf({ contract, fixed }: RequestParser): Restriction[] {
  const { parameters, requiredFields, openSites, settings } = contract;
  const restriction = (param: string, why: string, usages: readonly { site: Site }[], isDeclared = true) => ({
    param,
    description: `${param}, which is ${why}`,
    sites: usages.map(({ site }) => site),
    isDeclared,
  });
  const required = [...parameters.named].flatMap(([name, usages]) => {
    // A write makes every placeholder required, also one that is meant as an alternative.
    const isDeclared = usages.some(
      ({ site, field }) => field.required || (site.required && site.role !== 'value' && !site.writes),
    );
    const isRequired = isDeclared || usages.some(({ site }) => site.required && site.role === 'value');
    return isRequired ? restriction(name, 'required', usages, isDeclared) : [];
  });
  return [
    ...fixed.parts
      .flatMap(termsOf)
      .map(({ parameter: { key, field, usages } }) =>
        restriction(field?.name ?? key, 'fixed by with()', usages),
      ),
    ...required.filter(({ isDeclared }) => isDeclared),
    ...requiredFields.map(({ field: { name } }) =>
      restriction(name, 'required', parameters.fields.get(name) ?? []),
    ),
    ...openSites
      .filter(({ marker, fields }) => marker && fields.length > 0)
      .map((site) => ({
        ...restriction(settings.keys.filter, '', [{ site }]),
        description: 'the filters of fields()',
      })),
    ...required.filter(({ isDeclared }) => !isDeclared),
  ];
}
