// An index's mapping, as one flat list of fields.
import escapeRegExp from 'lodash/escapeRegExp.js';
import sortBy from 'lodash/sortBy.js';
import type { Field, NamedType } from '../../../conditions/field.js';
import { didYouMean } from '../../../contract/lookup/suggest.js';
import { TemplateError } from '../../../errors.js';
import { nameOf } from '../../target-template.js';
import { entriesOf, isJson, itemsOf, onlyEntryOf, type Json } from '../json.js';
import { kindOf, KINDS, type FieldKind } from './field-types.js';

/** One field, as a query has to use it. For text with a `keyword` subfield, all but two names are the subfield's. */
export interface MappedField {
  /** The field that has whole values: for equality, patterns, sorts and facets. */
  readonly name: string;
  /** The field that `search()` looks in, if there is one. */
  readonly searchName: string | undefined;
  /** The field that a test for null asks. It is absent if no query can. */
  readonly presenceName: string | undefined;
  readonly type: string;
  readonly kind: FieldKind;
  /** The `nested` objects that it is in, outermost first. */
  readonly nestedPaths: readonly string[];
  readonly isIndexed: boolean;
  /** Whether it can be sorted and counted by. */
  readonly hasColumn: boolean;
  /** Its entry in the mapping. */
  readonly settings: FieldSettings;
}

interface FieldSettings {
  readonly ignore_above?: number;
  readonly format?: string;
  readonly scaling_factor?: number;
  readonly normalizer?: string;
  /** Of a `constant_keyword`. */
  readonly value?: unknown;
}

const isOff = (setting: unknown) => String(setting) === 'false';

function fieldOf(name: string, settings: Json, nestedPaths: readonly string[] = []): MappedField {
  const type = String(settings.type ?? 'object');
  const kind = kindOf(type);
  const isIndexed = !isOff(settings.index) && !isOff(settings.enabled);
  const hasColumn = KINDS[kind].hasColumn && !isOff(settings.doc_values);
  const queried = isIndexed || hasColumn ? name : undefined;
  const searchName = kind === 'nested' || type === 'object' ? undefined : queried;
  return { name, searchName, presenceName: queried, type, kind, nestedPaths, isIndexed, hasColumn, settings };
}

const unknownField = (name: string): MappedField => ({
  ...fieldOf(name, { type: 'unknown' }),
  kind: 'unknown',
  hasColumn: true,
});

/** Every index has these. */
const META_FIELDS: readonly MappedField[] = [
  ...['_score', '_doc', '_seq_no', '_index'].map(unknownField),
  ...['_id', '_routing'].map((name) => ({ ...unknownField(name), hasColumn: false })),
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
    if (!this.mappings) return unknownField(name);
    return this.fields.get(this.aliases.get(name) ?? name) ?? this.findKey(name) ?? this.findSearched(name);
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

/** The `nested` objects that lead to a field from within `nestedPath`. Returns `undefined` if it is not in there. */
export function pathsWithin(
  { nestedPaths }: MappedField,
  nestedPath: string | undefined,
): readonly string[] | undefined {
  if (nestedPath === undefined) return nestedPaths;
  const at = nestedPaths.indexOf(nestedPath);
  return at === -1 ? undefined : nestedPaths.slice(at + 1);
}

/** Why a field cannot be sorted or counted by. It continues a sentence that ends with the name. */
export function whyNoColumn({ kind, type, name }: MappedField): string {
  if (kind === 'text') return 'which is text with no keyword subfield';
  if (kind === 'unknown') return `as the engine has no column of ${name}. Copy it into a keyword field`;
  return KINDS[kind].hasColumn ? 'which has doc_values: false' : `whose type is ${type}`;
}

/** A named format such as `strict_date`, or a pattern with no hours, such as `dd/MM/yyyy`. */
const DAY_FORMAT = /^(?:(?:strict_)?(?:basic_)?(?:date|ordinal_date|week_date|year_month_day)|[yuMd\W]+)$/;

/** The type of a placeholder that declares none. A field of days has no time zone. */
export function typeOf({ kind, settings }: MappedField): NamedType | undefined {
  const hasOnlyDays = kind === 'date' && settings.format?.split('||').every((one) => DAY_FORMAT.test(one));
  return hasOnlyDays ? 'date' : KINDS[kind].type;
}

/** The one value of a `constant_keyword`. For its sorts and aggregations, OpenSearch gives the name of the index. */
export const constantOf = ({ type, settings: { value } }: MappedField) =>
  type === 'constant_keyword' && value !== undefined ? String(value) : undefined;
