import escapeRegExp from 'lodash/escapeRegExp.js';
import { predicateTable } from '../../conditions/predicate-table.js';
import type { Predicate } from '../../conditions/predicate.js';
import type { PagingKey } from '../../contract/keys.js';
import { isSameParameter, takesList, type Parameter, type Site } from '../../contract/site.js';
import { LAST_OFFSET, lastPage } from '../../request/paging.js';
import type { RequestParser } from '../../request/parser.js';
import { countSchema, textLike, type JsonSchema } from '../../values/schema-patterns.js';
import { describe, type ParameterDescription } from '../describe.js';
import { NOTHING, type Definitions, type Properties } from './definitions.js';
import { valueSchema } from './value-schema.js';

/** Only the option `parse` knows what text it takes. */
const OWN_SYNTAX: readonly JsonSchema[] = [{ type: 'string' }, { type: 'array', items: { type: 'string' } }];

/** Whether a description is of a reserved key, and not of a declared parameter. */
export const isAboutOrder = ({ kind }: ParameterDescription) => kind === 'sort' || kind === 'direction';

/** The schemas of a request's parts, from which both `jsonSchema()` and `openApi()` are put together. */
export class RequestSchemas {
  readonly descriptions: readonly ParameterDescription[];

  constructor(
    readonly parser: RequestParser,
    readonly definitions: Definitions,
    private readonly hasCursors: boolean,
    /** In a URL a list may be `1,2`. Only the template can check the items of that. */
    private readonly takesListText = false,
  ) {
    this.descriptions = describe(parser);
  }

  value(parameter: Parameter): JsonSchema {
    const [usage] = parameter.usages;
    const typed = valueSchema(parameter, this.parser.settings.limits, this.definitions);
    if (usage.field.parse && usage.site.role !== 'fields') return { anyOf: [typed, ...OWN_SYNTAX] };
    const { split } = usage.field;
    const schema =
      split && takesList(usage)
        ? { anyOf: [typed, { type: 'string', pattern: escapeRegExp(split) }] }
        : typed;
    return this.takesListText && parameter.usages[0].predicate.splitsText
      ? this.definitions.share('listOrText', {
          anyOf: [schema, { type: 'string', pattern: String.raw`,|\.\.` }],
        })
      : schema;
  }

  /** A field's parameters by their suffixes. With a site, only those that reach it. */
  parametersOf({ name, predicates }: ParameterDescription, site?: Site): [Predicate, Parameter][] {
    const { parameters } = this.parser.contract;
    return parameters.offeredOn(name).flatMap((predicate): [Predicate, Parameter][] => {
      const parameter = predicates.includes(predicate.name) && parameters.byParts(name, predicate);
      return parameter && (!site || parameter.usages.some((usage) => usage.site === site))
        ? [[predicate, parameter]]
        : [];
    });
  }

  /** What stands under a field's own name: a value, or `{ gt: 3 }`. */
  field(description: ParameterDescription, site?: Site): JsonSchema[] {
    const { parameters } = this.parser.contract;
    const all = this.parametersOf(description, site);
    // The built-in synonyms would make the schema too large, but an application's own spellings are its API.
    const namesOf = (predicate: Predicate) =>
      this.parser.settings.predicates
        .spellingsOf(predicate)
        .filter((name) => name !== predicate.name && !predicateTable().get(name))
        .concat(predicate.name);
    const properties = Object.fromEntries(
      all.flatMap(([predicate, parameter]) =>
        namesOf(predicate).map((name) => [name, this.value(parameter)]),
      ),
    );
    const operators = { type: 'object', properties, minProperties: 1, additionalProperties: NOTHING };
    const bare = all.find(([, parameter]) => isSameParameter(parameters.byKey(description.name), parameter));
    const kind = `${description.choices ? 'choice' : description.type}Filter`;
    return [
      ...(description.parsed ? OWN_SYNTAX : []),
      ...(bare ? [this.value(bare[1])] : []),
      this.definitions.share(kind, operators),
    ];
  }

  /** A placeholder, or the sort key. */
  named(description: ParameterDescription): JsonSchema {
    if (description.kind === 'direction') return textLike('[aA][sS][cC]|[dD][eE][sS][cC]');
    const parameter = description.kind !== 'sort' && this.parser.contract.parameters.byKey(description.name);
    if (parameter) return this.value(parameter);
    const name = `(${description.choices?.map((choice) => escapeRegExp(String(choice))).join('|')})`;
    const sort = `(-${name}|${name}([_ ,](asc|desc))?)(_nulls_(first|last))?`;
    const one = this.definitions.share('sort', textLike(`${sort}(,${sort})*`));
    return { anyOf: [one, { type: 'array', items: one }] };
  }

  /** The paging keys that a request may send, by their spelling. */
  paging(): Properties {
    const { contract, locks } = this.parser;
    const { keys, limits, perPage, maxPerPage } = contract.settings;
    const lowered = maxPerPage !== undefined && {
      description: `A size above ${maxPerPage} is lowered to it`,
    };
    const size = { ...countSchema(1, lowered ? Infinity : limits.perPage), ...lowered };
    const all: { [Key in PagingKey]?: JsonSchema } = {
      page: { ...countSchema(1, lastPage(limits)), default: 1 },
      per_page: { ...size, default: perPage },
      limit: { anyOf: [size, { const: 'all' }] },
      offset: countSchema(0, LAST_OFFSET),
      ...(this.hasCursors && { after: { type: 'string' }, before: { type: 'string' } }),
    };
    const isOpen = (key: PagingKey) => contract.takesKey(key) && !locks?.keys.has(keys[key]);
    const entries = Object.entries(all) as [PagingKey, JsonSchema][];
    return Object.fromEntries(
      entries.filter(([key]) => isOpen(key)).map(([key, schema]) => [keys[key], schema]),
    );
  }
}
