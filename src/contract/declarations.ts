import { Columns } from '../conditions/field.js';
import type { ChoiceKind, Predicate } from '../conditions/predicate.js';
import type { WrittenCondition } from '../conditions/written-condition.js';
import type { FieldOptions } from '../placeholders/field-spec.js';
import {
  Marker,
  type ChoiceMark,
  type FieldsMark,
  type FlagMark,
  type LimitMark,
  type NamedMark,
  type SearchMark,
} from '../placeholders/marker.js';
import { declareField, type FieldSource, type ResolvedColumn } from './declared-field.js';
import { FieldTree, reachOfItems, type FieldFactory } from './field-tree.js';
import { unknownPredicateIn, type Objections } from './objections.js';
import { declareSearch, RELEVANCE } from './search/declare.js';
import type { Settings } from './settings.js';
import type { SiteContext } from './site-context.js';
import {
  flagsOf,
  type ChoiceOption,
  type DeclaredField,
  type FlagWithOr,
  type Role,
  type Site,
  type Switch,
  type Usage,
} from './site.js';
import { splitSuffix } from './split-suffix.js';
import { choicePredicate, FLAG, ROW_COUNT } from './value-predicates.js';

/** A placeholder's usage, with the name that its suffix was split from. */
export interface NamedUsage extends Usage {
  readonly base: string | undefined;
}

/** A site that one key of a request fills. */
interface NamedSite {
  readonly role: Role;
  readonly required?: boolean | undefined;
  readonly fields: readonly [DeclaredField, ...DeclaredField[]];
  /** The one that says what the parameter takes. By default it is the first. */
  readonly field?: DeclaredField;
  readonly predicate: Predicate;
  readonly base?: string;
}

/** Collects the sites of a query while a target analyses it. `Column` is what the target knows about a column. */
export class Declarations<Column = unknown> implements FieldFactory<Column> {
  readonly sites: Site[] = [];
  readonly named: NamedUsage[] = [];
  readonly flagsWithOr: FlagWithOr[] = [];
  private fieldCount = 0;
  private openOptions: readonly ChoiceOption[] = [];

  constructor(
    readonly settings: Settings,
    private readonly columns: Columns<Column>,
    readonly objections: Objections,
  ) {}

  field(
    name: string,
    options: FieldOptions,
    resolved: ResolvedColumn<Column> | undefined,
    source: FieldSource = {},
  ): DeclaredField {
    const { marker } = source;
    const objection = marker && (this.objections.options?.(options) ?? resolved?.objection);
    if (objection)
      throw marker.error(marker.is('fields') ? `has a field "${name}" that ${objection}` : objection);
    const { numeric = false, isAggregate = false } = resolved ?? {};
    const onlyIf = this.isAlwaysOn(resolved?.onlyIf) ? undefined : resolved?.onlyIf;
    const id = this.fieldCount++;
    const typed = resolved?.type ? { ...options, type: options.type ?? resolved.type } : options;
    const reach = source.reach ?? resolved?.reach;
    const field = declareField({ ...source, id, name, options: typed, reach, numeric, isAggregate, onlyIf });
    if (resolved) this.columns.set(field, resolved.column);
    return field;
  }

  site(
    role: Role,
    marker: Marker | undefined,
    context: SiteContext<Column>,
    fields: readonly DeclaredField[],
  ): Site {
    const { clause, outerClause = clause, place = outerClause } = context;
    const { required, writes = false, conditional = false, query } = context;
    const name = marker?.name ?? '';
    const own = { index: this.sites.length, role, name, marker, options: this.openOptions, fields };
    const site = { ...own, clause, outerClause, place, required, writes, conditional, query };
    this.sites.push(site);
    return site;
  }

  /** Declares a placeholder, `fields`, `search`, a choice or a combination that stands for a condition. */
  condition<Fixed>(
    marker: Marker,
    context: SiteContext<Column>,
    fixed: (part: unknown) => Fixed,
  ): WrittenCondition<Fixed> {
    const written = (part: unknown): WrittenCondition<Fixed> =>
      part instanceof Marker
        ? this.condition(part, context, fixed)
        : { kind: 'native', content: fixed(part) };
    if (marker.is('anyOf', 'allOf', 'not')) {
      const { kind, parts } = marker.mark;
      if (kind === 'not') return { kind, part: written(parts[0]) };
      return { kind: kind === 'anyOf' ? 'any' : 'all', parts: parts.map(written) };
    }
    if (marker.is('placeholder'))
      return { kind: 'site', site: this.placeholder('condition', marker, context).site.index };
    if (marker.is('fields')) return { kind: 'site', site: this.open('fields', marker, context).index };
    if (marker.is('search')) return { kind: 'site', site: this.search(marker, context) };
    if (marker.is('choice')) {
      const choice = this.choice(marker, context, 'conditions');
      const options = [...marker.mark.byKey].map(([key, option]) =>
        this.inOption({ choice, key }, () => written(option)),
      );
      return { kind: 'choice', site: choice.index, options };
    }
    throw marker.error('is not a condition. Compare a column with it, or use placeholder()');
  }

  /** Runs `declare`, and records that its sites stand in one option of a choice, or in one callback of a flag. */
  inOption<Result>(option: ChoiceOption, declare: () => Result): Result {
    const outer = this.openOptions;
    this.openOptions = [...outer, option];
    const result = declare();
    this.openOptions = outer;
    return result;
  }

  placeholder(role: 'condition' | 'column', marker: Marker<NamedMark>, context: SiteContext<Column>): Usage {
    const { options } = marker.mark;
    const { base, predicate } = splitSuffix(
      marker,
      this.settings,
      role === 'condition' ? context : undefined,
    );
    const column = options.column ?? base;
    const items = role === 'condition' && options.list ? context.list?.(column, options) : undefined;
    const reach = items && { ...reachOfItems(this, base, items.rows), path: undefined };
    const field = this.field(base, options, items?.item ?? context.resolve(column, options), {
      marker,
      reach,
    });
    if (!predicate.fits(field))
      throw marker.error(
        options.predicate === undefined
          ? `has the suffix "${predicate.name}", which its type does not take. If that is part of the name, say what it means with the option predicate: { predicate: 'eq' }`
          : `has the predicate "${predicate.name}", which its type does not take`,
      );
    return this.name(marker, context, { role, required: options.required, fields: [field], predicate, base });
  }

  value(
    marker: Marker<NamedMark>,
    context: SiteContext<Column>,
    predicate: Predicate,
    compared?: ResolvedColumn<Column>,
  ): number {
    const { options } = marker.mark;
    if (options.path !== undefined || options.list)
      throw marker.error('has no column of its own, so it takes no path or list. Use placeholder()');
    const field = this.field(marker.name, options, compared, { marker });
    return this.name(marker, context, {
      role: 'value',
      required: options.required ?? (options.nullable ? false : undefined),
      fields: [field],
      predicate,
    }).site.index;
  }

  choice(marker: Marker<ChoiceMark>, context: SiteContext<Column>, of: ChoiceKind = 'expressions'): Site {
    const { many = false, required, label } = marker.mark.options;
    const field = this.field(marker.name, { type: [...marker.mark.byKey.keys()], label }, undefined, {
      marker,
    });
    return this.name(marker, context, {
      role: 'choice',
      required,
      fields: [field],
      predicate: choicePredicate(many, of),
    }).site;
  }

  /** Declares one callback of a flag, the one for true first. Returns its site, which is filled if the request picks it. */
  flag(marker: Marker<FlagMark>, context: SiteContext<Column>): [site: number, option: ChoiceOption] {
    const choice = this.sites.findLast(
      (one) => one.marker?.is('flag') && one.marker.mark.otherwise === marker,
    );
    if (choice) {
      const option = { choice, key: 'false' };
      return [this.inOption(option, () => this.site('whenFalse', marker, context, [])).index, option];
    }
    const field = this.field(marker.name, { type: 'boolean' }, undefined, { marker });
    const { site } = this.name(marker, context, { role: 'flag', fields: [field], predicate: FLAG });
    return [site.index, { choice: site, key: 'true' }];
  }

  limit(marker: Marker<LimitMark>, context: SiteContext<Column>): number {
    const { max: most = Infinity, label } = marker.mark.options;
    const options = { type: 'integer', label, most } as const;
    const field = this.field(marker.name, options, undefined, { marker });
    return this.name(marker, context, { role: 'limit', fields: [field], predicate: ROW_COUNT }).site.index;
  }

  sort(marker: Marker, context: SiteContext<Column>): Site {
    if (marker.is('fields')) return this.open('sort', marker, { ...context, required: false });
    if (!marker.is('placeholder')) throw marker.error('cannot be a sort. Use placeholder() or fields()');
    const { options } = marker.mark;
    if (options.list && context.list) throw marker.error('is a list, which cannot be a sort');
    const field = this.field(marker.name, options, context.resolve(options.column ?? marker.name, options), {
      marker,
    });
    return this.site('sort', marker, { ...context, required: options.required ?? false }, [field]);
  }

  /** Declares a search box in ORDER BY. `score` is what it sorts by. */
  relevance(marker: Marker<SearchMark>, context: SiteContext<Column>, score: ResolvedColumn<Column>): Site {
    const field = this.field(RELEVANCE, {}, score, { marker, hasDirection: true });
    return this.site('sort', marker, { ...context, required: false }, [field]);
  }

  /** Within a flag's callback, what only that callback adds is always there. */
  isAlwaysOn(needed: Switch | undefined): boolean {
    const isOpen = ({ name, when }: Switch) =>
      this.openOptions.some(({ choice, key }) => choice.name === name && key === String(when));
    return needed?.when !== undefined && flagsOf(needed).every(isOpen);
  }

  private name(
    marker: Marker,
    context: SiteContext<Column>,
    { role, required = context.required, fields, field = fields[0], predicate, base }: NamedSite,
  ): Usage {
    const objection =
      role === 'condition' || role === 'search' ? this.objections.predicate?.(field, predicate) : undefined;
    if (objection) throw marker.error(objection);
    const usage = { site: this.site(role, marker, { ...context, required }, fields), field, predicate, base };
    this.named.push(usage);
    return usage;
  }

  private open(role: 'fields' | 'sort', marker: Marker<FieldsMark>, context: SiteContext<Column>): Site {
    const problem = unknownPredicateIn(marker.mark.fields, this.settings);
    if (problem) throw marker.error(problem);
    const { fields } = new FieldTree(this, marker, context);
    const offered =
      role === 'sort'
        ? fields.filter(({ relations, isRelation }) => relations.length === 0 && !isRelation)
        : fields;
    const mayAllBeAbsent = [...marker.mark.fields.values()].every(({ required }) => required === false);
    return this.site(role, marker, { ...context, required: context.required && !mayAllBeAbsent }, offered);
  }

  private search(marker: Marker<SearchMark>, context: SiteContext<Column>): number {
    const { fullText, options } = marker.mark;
    const objection = fullText && this.objections.fullText?.(fullText);
    if (objection) throw marker.error(objection);
    const declared = declareSearch(this, marker, context);
    return this.name(marker, context, { role: 'search', required: options.required, ...declared }).site.index;
  }
}
