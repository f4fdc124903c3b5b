import partition from 'lodash/partition.js';
import { BoundedMap } from '../../bounded-map.js';
import type { BuiltInName, Split } from '../../conditions/predicate-table.js';
import type { Predicate } from '../../conditions/predicate.js';
import { picksAt, type ConditionsBySite } from '../../conditions/written-condition.js';
import { append, isNonEmpty, type NonEmpty } from '../../non-empty.js';
import type { Declarations, NamedUsage } from '../declarations.js';
import type { DeclaredField, Parameter, Switch, Usage } from '../site.js';
import { PRESENCE } from '../value-predicates.js';
import { FieldNames } from './field-names.js';
import { isPlainColumn, type FieldAtSite, type Leftovers } from './leftovers.js';
import { didYouMean } from './suggest.js';

function asSwitch(usage: NamedUsage): NamedUsage {
  const { predicate } = usage;
  const build: Predicate['build'] = (field, operands, ...rest) =>
    operands.at(-1) === false ? { kind: 'switchedOff' } : predicate.build(field, operands, ...rest);
  return { ...usage, predicate: { ...predicate, build } };
}

const RANKS_A_FIELD = 1_000;

const EXACT_FORMS: Readonly<Record<string, BuiltInName>> = { ieq: 'eq', not_ieq: 'not_eq', ieq_any: 'in' };

/** Finds the parameter that a key names. This is the allow-list. */
export class Parameters {
  readonly named = new Map<string, NonEmpty<NamedUsage>>();
  readonly names: FieldNames;
  readonly fields: ReadonlyMap<string, NonEmpty<FieldAtSite>>;
  readonly namedByBase = new Map<string, NonEmpty<NamedUsage>>();
  private readonly known = new BoundedMap<string, Parameter>(5_000);

  constructor(
    private readonly declarations: Declarations,
    private readonly leftovers: Leftovers | undefined,
  ) {
    // A parameter's first usage says what it takes, and a comparison of its presence takes anything.
    for (const usage of partition(declarations.named, ({ predicate }) => predicate !== PRESENCE).flat()) {
      append(this.named, usage.site.name, usage);
      if (usage.base !== undefined) append(this.namedByBase, usage.base, usage);
    }
    for (const [name, [first, ...others]] of this.named) {
      if ([first, ...others].every(({ site }) => site.role === 'column' || site.role === 'flag'))
        this.named.set(name, [asSwitch(first), ...others.map(asSwitch)]);
    }
    this.names = new FieldNames(declarations.sites);
    this.fields = this.names.fields;
    for (const [name, places] of this.fields) this.checkBarePredicate(name, places);
  }

  private get table() {
    return this.declarations.settings.predicates;
  }

  declares(name: string): boolean {
    return this.named.has(name) || this.fields.has(name);
  }

  /** Whether `age[gt]` could name something, given `age`. */
  hasBase(name: string): boolean {
    return this.names.ownName(name) !== undefined || this.namedByBase.has(name);
  }

  /** Whether a request has switched a column on, chosen an option, or given a flag that value. */
  isOn({ name, option, when, within }: Switch, bySite: ConditionsBySite): boolean {
    if (within && !this.isOn(within, bySite)) return false;
    if (when !== undefined)
      return when === this.named.get(name)?.some(({ site }) => site.role === 'flag' && bySite[site.index]);
    return option === undefined
      ? this.switchesOf(name).some(({ site }) => bySite[site.index])
      : this.chosen(name, bySite).includes(option);
  }

  /** The keys of a choice's chosen options, in the request's order. */
  chosen(name: string, bySite: ConditionsBySite): string[] {
    const usage = this.switchesOf(name).find(({ site }) => bySite[site.index]);
    return (
      (usage && picksAt(bySite, usage.site.index)?.map((pick) => String(usage.field.choices?.[pick]))) ?? []
    );
  }

  private switchesOf(name: string): NamedUsage[] {
    return this.named.get(name)?.filter(({ site }) => site.role === 'column' || site.role === 'choice') ?? [];
  }

  /** By a key such as `age_gt`. */
  byKey(key: string): Parameter | undefined {
    return this.known.get(key) ?? this.remember(key, this.find(key));
  }

  /** By a name and a predicate that were written apart, as in `age[gt]` or `age > 3`. */
  byParts(base: string, predicate: Predicate): Parameter | undefined {
    const key = `${base}\0${predicate.name}`;
    const split = { base: this.names.ownName(base) ?? base, predicate };
    return this.known.get(key) ?? this.remember(key, this.assemble(this.nameOf(split), split));
  }

  /** The predicates that a request may use on a field. */
  offeredOn(name: string): Predicate[] {
    const places = this.fields.get(name) ?? [];
    return this.table.distinct.filter((predicate) =>
      places.some(({ field }) => this.offers(field, predicate)),
    );
  }

  /** The declared field that a key is about, whether or not its predicate is allowed. */
  fieldOf(key: string): string | undefined {
    return this.candidates(key).find(({ base }) => this.fields.has(base))?.base;
  }

  suggestion(key: string, reserved: Iterable<string>): string {
    const plain = key.trim().toLowerCase();
    if (this.byKey(plain)) return `; did you mean ${plain}?`;
    const names = [...this.fields.keys()];
    const suffixes = this.table.splits(key).map(({ base }) => key.slice(base.length));
    const near = names.filter((name) => key.startsWith(`${name}_`));
    const sameBase = this.candidates(key).flatMap(({ base }) => this.namedByBase.get(base) ?? [])[0]?.site
      .name;
    const close = didYouMean(key, [
      ...this.named.keys(),
      ...names,
      ...suffixes.flatMap((suffix) => names.map((name) => name + suffix)),
      ...near.flatMap((name) => this.offeredOn(name).map((predicate) => `${name}_${predicate.name}`)),
      ...reserved,
    ]);
    return close || (sameBase && sameBase !== key ? `; did you mean ${sameBase}?` : '');
  }

  private remember(key: string, parameter: Parameter | undefined): Parameter | undefined {
    return parameter && this.known.keep(key, parameter);
  }

  /** A declared name is preferred to splitting, and then the longest suffix. */
  private candidates(key: string): NonEmpty<Split> {
    const own = ({ base, predicate }: Split) => ({ base: this.names.ownName(base) ?? base, predicate });
    return [own({ base: key, predicate: this.bare(key) }), ...this.table.splits(key).map(own)];
  }

  /** The predicate that a name means with no suffix. */
  bare(name: string): Predicate {
    return (
      this.table.get(this.names.fieldOf(name)?.barePredicate ?? '') ??
      this.table.wholeName(name) ??
      this.table.eq
    );
  }

  private checkBarePredicate(name: string, places: readonly FieldAtSite[]): void {
    for (const { field } of places) {
      const fail = (problem: string) =>
        field.marker?.error(`has a field "${name}" whose option predicate ${problem}`);
      if (field.barePredicate !== places[0]?.field.barePredicate) throw fail('is not the same in each place');
      if (field.barePredicate && !this.offers(field, this.bare(name)))
        throw fail('is not allowed by its type, or by its option predicates');
    }
  }

  private nameOf({ base, predicate }: Split): string | undefined {
    return this.namedByBase.get(base)?.find((usage) => usage.predicate === predicate)?.site.name;
  }

  private find(key: string): Parameter | undefined {
    const candidates = this.candidates(key);
    const name = this.named.has(key)
      ? key
      : candidates.map((candidate) => this.nameOf(candidate)).find(Boolean);
    const declared = candidates.find(({ base }) => this.fields.has(base));
    const leftover = this.table.wholeName(key)
      ? candidates[0]
      : (candidates.slice(1).find(({ predicate }) => !predicate.yieldsToDeclaredName) ?? candidates[0]);
    return this.assemble(name, declared ?? leftover);
  }

  offers(field: DeclaredField, predicate: Predicate): boolean {
    const whole = this.table.wholeName(field.name);
    // A custom predicate that is a parameter's whole name is not a suffix for other fields.
    const isOwned = this.table.wholeName(predicate.name) !== undefined && this.declares(predicate.name);
    if (whole || isOwned) return predicate === whole;
    if (field.allowed && !field.allowed.some((suffix) => this.table.get(suffix) === predicate)) return false;
    return predicate.fits(field) && this.declarations.objections.predicate?.(field, predicate) === undefined;
  }

  /** A grid cannot tell text from a number or a choice. Where there is no case to ignore, `ieq` is `eq`. */
  private meantBy({ base, predicate }: Split): Predicate {
    const exact = predicate.yieldsToDeclaredName && EXACT_FORMS[predicate.name];
    const hasNoCase = exact && this.fields.get(base)?.every(({ field }) => !predicate.fits(field));
    return hasNoCase ? this.table.builtIn(exact) : predicate;
  }

  private assemble(name: string | undefined, split: Split) {
    const [base, predicate] = [split.base, this.meantBy(split)];
    const declared = this.fields.get(base);
    const isLeftover =
      !declared &&
      name === undefined &&
      this.leftovers !== undefined &&
      isPlainColumn(base) &&
      !this.names.relations.has(base.replace(/\..*/, ''));
    const open: Usage[] = (isLeftover ? [this.leftovers.field(base)] : (declared ?? []))
      .filter(({ field }) => this.offers(field, predicate))
      .map(({ site, field }) => ({ site, field, predicate }));
    const usages = [...open, ...(this.named.get(name ?? '') ?? [])];
    if (!isNonEmpty(usages)) return undefined;
    const [first] = usages;

    // What is sent under the bare name of a field with `parse` is in the application's own syntax.
    const fieldKey =
      predicate === this.bare(base) && !declared?.[0].field.parse ? base : `${base}_${predicate.name}`;
    const rank =
      first.field.id * RANKS_A_FIELD +
      this.table.distinct.findIndex(({ name }) => name === first.predicate.name);
    return {
      key: name ?? fieldKey,
      field: open.length > 0 ? { name: base, suffix: predicate.name } : undefined,

      rank: isLeftover ? Number.MAX_SAFE_INTEGER : rank,
      usages,
    } satisfies Parameter;
  }
}
