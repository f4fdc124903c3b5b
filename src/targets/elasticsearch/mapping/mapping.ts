// An index's mapping, as one flat list of fields.
import escapeRegExp from 'lodash/escapeRegExp.js';
import sortBy from 'lodash/sortBy.js';
import { BoundedMap } from '../../../bounded-map.js';
import type { Field } from '../../../conditions/field.js';
import { didYouMean } from '../../../contract/lookup/suggest.js';
import { TemplateError } from '../../../errors.js';
import { nameOf } from '../../target-template.js';
import { entriesOf, isJson, itemsOf, onlyEntryOf, type Json } from '../json.js';
import { kindOf, KINDS } from './field-types.js';
import type { MappedField } from './mapped-field.js';

const isOff = (setting: unknown) => String(setting) === 'false';

function fieldOf(name: string, settings: Json, nestedPaths: readonly string[] = []): MappedField {
  const type = String(settings.type ?? 'object');
  const kind = kindOf(type);
  const isIndexed = !isOff(settings.index) && !isOff(settings.enabled);
  const isSortable = KINDS[kind].isSortable && !isOff(settings.doc_values);
  const queried = isIndexed || isSortable ? name : undefined;
  const searchName = kind === 'nested' || type === 'object' ? undefined : queried;
  return {
    name,
    searchName,
    presenceName: queried,
    type,
    kind,
    nestedPaths,
    isIndexed,
    isSortable,
    settings,
  };
}

const unknownField = (name: string): MappedField => ({
  ...fieldOf(name, { type: 'unknown' }),
  kind: 'unknown',
  isSortable: true,
});

/** Every index has these. */
const META_FIELDS: readonly MappedField[] = [
  ...['_score', '_doc', '_seq_no', '_index'].map(unknownField),
  ...['_id', '_routing'].map((name) => ({ ...unknownField(name), isSortable: false })),
];

/** Takes the mapping out of what holds it: a body that creates an index, or an answer about one index. */
function mappingsIn(given: unknown): Json {
  if (isJson(given)) {
    if (isJson(given.properties) || isJson(given.runtime)) return given;
    const inner = given.mappings ?? onlyEntryOf(given)?.[1];
    if (isJson(inner)) return mappingsIn(inner);
  }
  throw new TemplateError(
    'The template needs the mappings of one index for mapping, with its fields: { properties: { … } }',
  );
}

/** `title^2` and `title.*`, which only a search takes. */
const SEARCH_SYNTAX = /^(.*?)(\^[\d.]+)?$/s;

export const matchesPattern = (name: string, pattern: string) =>
  new RegExp(`^${pattern.split('*').map(escapeRegExp).join('.*')}$`, 's').test(name);

export class Mapping {
  /** Absent if the template has no mapping. */
  readonly mappings: Json | undefined;
  private readonly fields = new Map(META_FIELDS.map((field) => [field.name, field]));
  private readonly aliases = new Map<string, string>();
  /** The fields that `find` has had to make, as each request asks for them again. */
  private readonly unlisted = new BoundedMap<string, MappedField>(1_000);

  /** `body` may add runtime fields of its own. */
  constructor(given: unknown, body: Json) {
    this.mappings = given === undefined ? undefined : mappingsIn(given);
    if (!this.mappings) return;
    this.addAll(this.mappings.properties, '', []);
    const { runtime, derived } = this.mappings;
    for (const fields of [runtime, derived, body.runtime_mappings, body.derived]) this.addAll(fields, '', []);
  }

  /** Returns `undefined` for a name that the mapping lacks. */
  find(name: string): MappedField | undefined {
    const listed = this.mappings && this.fields.get(this.aliases.get(name) ?? name);
    const known = listed ?? this.unlisted.get(name);
    if (known) return known;
    const made = this.mappings ? (this.findKey(name) ?? this.findSearched(name)) : unknownField(name);
    return made && this.unlisted.keep(name, made);
  }

  /** For a field that has been declared, and so is there. */
  of(field: Field): MappedField {
    return this.find(nameOf(field))!;
  }

  /** Continues a sentence that ends with the name. */
  whyMissing(name: string): string {
    const hint = itemsOf(this.mappings?.dynamic_templates).length > 0;
    return `which is not in the mapping${didYouMean(name, this.fields.keys())}${hint ? ' (a field of a dynamic template has to be listed there too)' : ''}`;
  }

  private addAll(properties: unknown, prefix: string, nestedPaths: readonly string[]): void {
    for (const [key, settings] of entriesOf(properties)) {
      if (!isJson(settings)) continue;
      const name = prefix + key;
      if (settings.type === 'alias') this.aliases.set(name, String(settings.path));
      else this.add(fieldOf(name, settings, nestedPaths), settings);
    }
  }

  private add(field: MappedField, settings: Json): void {
    const { name, kind, nestedPaths, presenceName, searchName } = field;
    this.fields.set(name, field);
    if (isOff(settings.enabled)) return;
    this.addAll(settings.properties, `${name}.`, kind === 'nested' ? [...nestedPaths, name] : nestedPaths);
    this.addAll(settings.fields, `${name}.`, nestedPaths);
    if (kind !== 'text') return;
    const keywords = entriesOf(settings.fields)
      .flatMap(([key]) => this.fields.get(`${name}.${key}`) ?? [])
      .filter((one) => one.kind === 'keyword' && one.presenceName)
      // Text past `ignore_above` is missing from the subfield, and is not null.
      .map((one) => ({ ...one, presenceName: presenceName ?? one.presenceName }));
    for (const keyword of keywords) this.fields.set(keyword.name, keyword);
    // A normalizer makes different texts equal.
    const [best] = sortBy(keywords, [(one) => !!one.settings.normalizer, (one) => one.type !== 'keyword']);
    if (best) this.fields.set(name, { ...best, searchName });
  }

  /** A key of a `flattened` field. */
  private findKey(name: string): MappedField | undefined {
    for (const { index } of name.matchAll(/\./g)) {
      const owner = this.fields.get(name.slice(0, index));
      if (owner?.kind === 'flattened' && !/[*^]/.test(name))
        return {
          ...owner,
          name,
          searchName: owner.searchName && name,
          presenceName: owner.presenceName && name,
        };
    }
    return undefined;
  }

  private findSearched(name: string): MappedField | undefined {
    const [, bare = '', boost = ''] = SEARCH_SYNTAX.exec(name) ?? [];
    const onlySearched = (searchName: string, nestedPaths?: readonly string[]) => ({
      ...fieldOf(name, { type: 'text' }, nestedPaths),
      searchName,
      presenceName: undefined,
    });
    if (bare.includes('*')) {
      const matched = [...this.fields.values()].filter((one) => matchesPattern(one.name, bare));
      const [outermost] = sortBy(matched, ({ nestedPaths }) => nestedPaths.length);
      return outermost && onlySearched(name, outermost.nestedPaths);
    }
    const boosted = boost ? this.find(bare) : undefined;
    return boosted?.searchName ? onlySearched(boosted.searchName + boost, boosted.nestedPaths) : undefined;
  }
}
