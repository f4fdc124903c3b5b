import { BoundedMap } from '../bounded-map.js';
import type { Declarations } from './declarations.js';
import { BRACKETED_KEY, isSortKey, RESERVED, yieldsToDeclaredName, type ReservedKey } from './keys.js';
import { Leftovers, type FieldAtSite, type LeftoverPlaces } from './lookup/leftovers.js';
import { Parameters } from './lookup/parameters.js';
import { Sortables } from './lookup/sortables.js';
import type { Objections } from './objections.js';
import type { Settings } from './settings.js';
import { isOfFlag, type FlagWithOr, type Parameter, type Site } from './site.js';
import { checkOptionsHaveEffect } from './unused-options.js';

const YIELDING: readonly ReservedKey[] = ['s', 'm', 'g', 'c'];

/** Everything that a request may say to one template. */
export class Contract {
  readonly settings: Settings;
  readonly sites: readonly Site[];
  readonly objections: Objections;
  readonly parameters: Parameters;
  readonly sortables: Sortables;
  /** Reserved keys by their spelling in requests. */
  readonly reserved = new Map<string, ReservedKey>();
  /** Those of the spellings that are like `page[number]`. */
  readonly bracketedKeys: readonly string[];
  /** The sites that take filter trees. */
  readonly openSites: readonly Site[];
  readonly requiredSites: readonly Site[];
  readonly requiredFields: readonly FieldAtSite[];
  /** Whether anything has to be checked once a request has been placed. */
  readonly hasGuards: boolean;
  readonly hasRelations: boolean;
  readonly hasSwitchedColumns: boolean;
  /** Whether a choice or a flag may decide if a condition of a request holds. */
  readonly hasSwitchableConditions: boolean;
  /** The sites in the callbacks of flags. */
  readonly sitesInFlags: readonly Site[];
  readonly flagsWithOr: readonly FlagWithOr[];
  /** Whether a client adapter's parameters mean the same as any others with those keys. */
  readonly hasUsualKeys: boolean;
  /** The choices that stand only in ORDER BY. Choosing one of their options sorts by it. */
  readonly sortChoices: readonly string[];

  private readonly meanings = new BoundedMap<string, ReservedKey | Parameter>(5_000);

  constructor(declarations: Declarations, leftovers?: LeftoverPlaces) {
    checkOptionsHaveEffect(declarations);
    this.settings = declarations.settings;
    this.sites = declarations.sites;
    this.objections = declarations.objections;
    this.parameters = new Parameters(declarations, leftovers && new Leftovers(declarations, leftovers));
    this.sortables = new Sortables(this.sites, leftovers?.sortSite);
    this.openSites = this.sites.filter(({ role }) => role === 'fields');
    this.requiredSites = this.sites.filter(({ required }) => required);
    this.requiredFields = [...this.parameters.fields.values()].flat().filter(({ field }) => field.required);
    this.hasRelations = this.sites.some(({ fields }) =>
      fields.some(({ relations, subqueries }) => relations.length + subqueries > 0),
    );
    this.hasSwitchedColumns = this.sites.some(({ fields }) => fields.some(({ onlyIf }) => onlyIf));
    this.sitesInFlags = this.sites.filter(({ options }) => options.some(isOfFlag));
    this.flagsWithOr = declarations.flagsWithOr;
    this.hasSwitchableConditions =
      this.flagsWithOr.length > 0 ||
      this.sites.some(({ role, options }) => options.length > 0 && role !== 'value' && role !== 'whenFalse');
    this.sortChoices = [...this.parameters.named]
      .filter(([, usages]) => usages.every(({ predicate }) => predicate.chooses === 'sorts'))
      .map(([name]) => name);
    this.hasGuards =
      this.requiredFields.length > 0 || this.sites.some(({ required, writes }) => required || writes);
    for (const [key, spelling] of Object.entries(this.settings.keys) as [ReservedKey, string][]) {
      this.reserve(key, spelling);
    }
    this.hasUsualKeys =
      (this.settings.root ?? this.settings.maxPerPage) === undefined &&
      RESERVED.every((key) => key === 'direction' || this.reserved.get(key) === key) &&
      this.sites.every(({ role, name }) => role !== 'search' || name === 'search');
    this.bracketedKeys = [...this.reserved.keys()].filter((key) => BRACKETED_KEY.test(key));
  }

  /** Whether a request can use a reserved key. It may have been turned off, or have lost its name. */
  takesKey(key: ReservedKey): boolean {
    return this.reserved.get(this.settings.keys[key]) === key;
  }

  /** The first of some keys with the same meaning that a request can use, as the request spells it. */
  spellingOf(...keys: ReservedKey[]): string | undefined {
    const key = keys.find((one) => this.takesKey(one));
    return key && this.settings.keys[key];
  }

  /** What a key at the top of a request stands for, in one lookup. */
  meaningOf(key: string): ReservedKey | Parameter | undefined {
    const known = this.meanings.get(key);
    if (known !== undefined) return known;
    const meaning = this.reserved.get(key) ?? this.parameters.byKey(key);
    return meaning && this.meanings.keep(key, meaning);
  }

  /** The key that reaches a parameter at the top of a request, where its own may be reserved. */
  topKeyOf(key: string): string {
    return this.reserved.has(key)
      ? `${key}_${this.parameters.byKey(key)?.usages[0].predicate.name ?? 'eq'}`
      : key;
  }

  private hasOtherUseFor(key: string): boolean {
    const { parameters, settings } = this;
    return (
      parameters.hasBase(key) ||
      parameters.byKey(key) !== undefined ||
      settings.ignore.has(key) ||
      settings.root === key
    );
  }

  private reserve(key: ReservedKey, spelling: string): void {
    if (this.settings.keysOff.has(key)) return;
    if (YIELDING.includes(key) && this.parameters.declares(spelling)) return;
    if (yieldsToDeclaredName(key) && spelling === key && this.hasOtherUseFor(key)) return;
    const site = this.parameters.named.get(spelling)?.[0]?.site;
    // A condition called `order` can be reached as `order_eq`, and a slip is refused as an unknown sort.
    if (site && (!isSortKey(key) || site.role !== 'condition')) {
      throw site.marker!.error(
        `has a reserved name. Rename it, or free the name with the option keys.${key}`,
      );
    }
    // `keys: { order: 'sort' }` keeps `sort` as it is, and `keys: { filter: 's' }` takes `s` over.
    if (spelling !== key || !this.reserved.has(spelling)) this.reserved.set(spelling, key);
  }
}
