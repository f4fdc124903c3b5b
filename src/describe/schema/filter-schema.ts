import escapeRegExp from 'lodash/escapeRegExp.js';
import type { ReservedKey } from '../../contract/keys.js';
import { isSameParameter, type DeclaredField, type Site } from '../../contract/site.js';
import type { JsonSchema } from '../../values/schema-patterns.js';
import type { ParameterDescription } from '../describe.js';
import { eitherOf, NOTHING, type Properties } from './definitions.js';
import type { RequestSchemas } from './request-schemas.js';

/** Some of a template's fields, as one object of a filter tree may name them. */
interface Reach {
  /** Under OR and NOT, all fields have to filter one place. */
  readonly site?: Site;
  /** Under a relation's name, the keys are those of its rows. */
  readonly relation?: DeclaredField;
  /** Whether it is about all those rows, so that their count and their aggregates are keys too. */
  readonly isAllRows?: boolean;
}

/** An object of fields: `bare` by their names, and `suffixed` by each name and then each suffix. */
interface FieldKeys {
  readonly bare: Properties;
  readonly suffixed: ReadonlyMap<string, Properties>;
}

/** One pattern for the suffixes of a field that take the same values. */
export function patternsOf({ suffixed }: FieldKeys): Properties {
  const patterns: Properties = {};
  for (const [name, bySuffix] of suffixed) {
    const entries = Object.entries(bySuffix);
    for (const [, schema] of entries) {
      const suffixes = entries.filter(([, other]) => other.$ref === schema.$ref).map(([suffix]) => suffix);
      patterns[`^${escapeRegExp(name)}_(${suffixes.map(escapeRegExp).join('|')})$`] = schema;
    }
  }
  return patterns;
}

const asFilters = (filter: JsonSchema): JsonSchema => ({
  anyOf: [filter, { type: 'array', items: filter }, { type: 'string' }],
});

/** The schemas of filter trees. */
export class FilterSchemas {
  constructor(private readonly schemas: RequestSchemas) {}

  private get contract() {
    return this.schemas.parser.contract;
  }

  fieldKeys(reach: Reach): FieldKeys {
    const { parameters, settings, reserved } = this.contract;
    const keys = { bare: {} as Properties, suffixed: new Map<string, Properties>() };
    for (const description of this.schemas.descriptions) {
      const name = description.kind === 'field' && this.spellingOf(description, reach);
      const all = name ? this.schemas.parametersOf(description, reach.site) : [];
      if (!name || all.length === 0) continue;
      const bySuffix = all.flatMap(([predicate, parameter]) =>
        settings.predicates
          .spellingsOf(predicate)
          .filter((suffix) => !reserved.has(`${name}_${suffix}`))
          .filter((suffix) => isSameParameter(parameters.byKey(`${description.name}_${suffix}`), parameter))
          .map((suffix) => [suffix, this.schemas.value(parameter)] as const),
      );
      keys.suffixed.set(name, Object.fromEntries(bySuffix));
      const forms = [...this.schemas.field(description, reach.site), ...this.related(description, reach)];
      if (!reserved.has(name)) keys.bare[name] = eitherOf(forms);
    }
    return keys;
  }

  /** The keys of groups. `itself` is the schema of the object that holds them. */
  groupKeys(itself: JsonSchema, reach: Reach): Properties {
    const { openSites, settings, parameters } = this.contract;
    const under = (key: ReservedKey, schemaOf: () => JsonSchema) =>
      settings.keysOff.has(key) ? {} : { [settings.keys[key]]: schemaOf() };
    const conjuncts = under('filter', () => asFilters(itself));
    if (parameters.fields.size === 0) return conjuncts;
    const sites = reach.site ? [reach.site] : openSites.filter(({ fields }) => fields.length > 0);
    const atOnePlace = (among: readonly Site[]) =>
      among.length > 0 ? eitherOf(among.map((site) => asFilters(this.tree({ ...reach, site })))) : NOTHING;
    // In a write, NOT must not turn a narrowed predicate into one that is not offered.
    const negatable = sites.filter(({ writes, fields }) => !writes || !fields.some(({ allowed }) => allowed));
    return {
      ...conjuncts,
      ...under('and', () => asFilters(itself)),
      ...under('or', () => atOnePlace(sites)),
      ...under('not', () => atOnePlace(negatable)),
    };
  }

  /** An object of a filter tree. `others` are the placeholders, which stand only among ANDs. */
  tree(reach: Reach, others: Properties = {}): JsonSchema {
    const { site, relation, isAllRows } = reach;
    const name = site
      ? `place${site.index}${relation ? `.${relation.id}` : ''}${isAllRows ? '.all' : ''}`
      : 'filter';
    return this.schemas.definitions.named(name, (itself) => {
      const keys = this.fieldKeys(reach);
      return {
        type: 'object',
        properties: { ...others, ...keys.bare, ...this.groupKeys(itself, reach) },
        patternProperties: patternsOf(keys),
        additionalProperties: this.contract.settings.unknown === 'reject' ? NOTHING : true,
      };
    });
  }

  private spellingOf(
    { name, path }: ParameterDescription,
    { relation, isAllRows }: Reach,
  ): string | undefined {
    if (!relation) return name;
    const relations = this.contract.parameters.names.fieldOf(name)?.relations ?? [];
    const isOfOneRow = relations.length > relation.relations.length;
    return (isOfOneRow || isAllRows) && path?.startsWith(`${relation.path}.`)
      ? path.slice(`${relation.path}.`.length).replaceAll('.', '_')
      : undefined;
  }

  /** `{ name_cont: 'x' }` and `{ every: { … } }`, under a relation's name. */
  private related({ relation, path }: ParameterDescription, reach: Reach): JsonSchema[] {
    const places = this.contract.parameters.names.relations.get(path ?? '');
    if (!places || relation === 'list') return [];
    const { site, field } = places.find((place) => place.site === reach.site) ?? places[0];
    const row = this.tree({ site, relation: field });
    if (relation === 'one') return [row];
    const { parameters } = this.contract;
    const free = ['some', 'every', 'none', 'where'].filter((key) => !parameters.hasBase(`${path}.${key}`));
    return [
      this.tree(
        { site, relation: field, isAllRows: true },
        Object.fromEntries(free.map((key) => [key, asFilters(row)])),
      ),
    ];
  }
}
