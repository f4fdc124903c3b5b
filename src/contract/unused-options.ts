import { isTextOperator } from '../conditions/condition.js';
import type { Predicate } from '../conditions/predicate.js';
import type { FieldOptions } from '../placeholders/field-spec.js';
import { Marker, type FieldsMark, type NamedMark, type SearchMark } from '../placeholders/marker.js';
import { Declarations } from './declarations.js';
import { sitesOfSearch } from './search/sites.js';
import { takesList, testsEquality, type Site, type Usage } from './site.js';

// An option that nothing in the query acts on would be ignored in silence.

/** For each option of a placeholder or a `value()`: where it has an effect, and the advice if it has none. */
const NAMED_OPTIONS: {
  readonly [Option in keyof FieldOptions]?: [hasEffect: (usage: Usage) => boolean, advice: string];
} = {
  aggregates: [() => false, 'Use fields(), or give it a column such as db.raw("sum(amount)")'],
  predicates: [({ site }) => site.role === 'condition', 'Use fields(), where a request picks the predicate'],
  predicate: [({ site }) => site.role === 'condition', 'It needs a condition'],
  split: [
    (usage) => usage.site.role !== 'column' && takesList(usage),
    'It needs a predicate that takes a list, such as eq or in',
  ],
  nullable: [({ site }) => site.role === 'value', 'It needs a value(). To find NULL, use nullAs'],
  parse: [() => true, 'It needs a parameter, and a sort has none'],
  keepNulls: [
    ({ site, predicate }) => site.role === 'condition' || !predicate.edge,
    'It needs a condition on a column',
  ],
  list: [({ site }) => site.role === 'condition', 'It needs a condition on the list'],
  nullAs: [
    (usage) => usage.site.role !== 'column' && testsEquality(usage),
    'It needs the predicate eq or in, or a negation of them',
  ],
  accents: [
    ({ site, predicate }) => site.role === 'condition' && predicate.operators.some(isTextOperator),
    'It needs a text predicate, such as ieq or like',
  ],
};

function checkNamed(marker: Marker<NamedMark>, { named, settings }: Declarations): void {
  const { kind, options } = marker.mark;
  // One object of options may be shared by the condition, the sort and the column of one field.
  const usages = named.filter(({ site, base }) => site.name === marker.name || base === marker.name);
  if (kind === 'value' && options.column !== undefined && !usages.some(({ site }) => site.role !== 'value'))
    throw marker.error('has the option column, which has no effect on a value(). Use placeholder()');
  for (const [option, [hasEffect, advice]] of Object.entries(NAMED_OPTIONS)) {
    if (options[option as keyof FieldOptions] && !usages.some(hasEffect))
      throw marker.error(`has the option ${option}, which has no effect here. ${advice}`);
  }
  const isAllowed = (predicate: Predicate) =>
    options.predicates?.some((name) => settings.predicates.get(name) === predicate) ?? true;
  const ruledOut = usages.find(
    ({ site, predicate }) => site.marker === marker && site.role === 'condition' && !isAllowed(predicate),
  );
  if (ruledOut)
    throw marker.error(
      `compares with ${ruledOut.predicate.name}, which its option predicates rules out. To compare in another way, use the option predicate`,
    );
}

/** The other options of `fields` only say what a request may do, and one spec may serve queries that offer more or less. */
function checkFieldsOptions(marker: Marker<FieldsMark>, sites: readonly Site[]): void {
  const filters = sites.filter(({ role }) => role === 'fields').flatMap(({ fields }) => fields);

  for (const [name, { required }] of marker.mark.fields) {
    const isFiltered = filters.some((field) => field.name === name && field.required);
    if (required && !isFiltered)
      throw marker.error(
        `requires "${name}", but has no condition on that field itself. Put these fields() into the WHERE`,
      );
  }
}

function checkSearchFilters(marker: Marker<SearchMark>, sites: readonly Site[]): void {
  if (sitesOfSearch(marker, sites).length === 0)
    throw marker.error('is a sort, but searches no rows. Put the same search box into the WHERE too');
}

/** Throws a `TemplateError` for the first option that has no effect at any place in the query. */
export function checkOptionsHaveEffect(declarations: Declarations): void {
  for (const marker of new Set(declarations.sites.map((site) => site.marker))) {
    if (marker?.is('placeholder', 'value')) checkNamed(marker, declarations);
    else if (marker?.is('fields')) checkFieldsOptions(marker, declarations.sites);
    else if (marker?.is('search')) checkSearchFilters(marker, declarations.sites);
  }
}
