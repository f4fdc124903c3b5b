import type { Aggregate, Columns } from '../conditions/field.js';
import type { Split } from '../conditions/predicate-table.js';
import type { Predicate } from '../conditions/predicate.js';
import type { WrittenCondition } from '../conditions/written-condition.js';
import type { Column as WrittenColumn, FieldOptions } from '../placeholders/field-spec.js';
import { Marker } from '../placeholders/marker.js';
import type { FieldsMark, NamedMark, SearchMark } from '../placeholders/marker.js';
import { declareField } from './declared-field.js';
import type { ResolvedColumn } from './declared-field.js';
import { searchPredicate } from './search-predicate.js';
import type { Settings } from './settings.js';
import type { DeclaredField, Role, Site, Usage } from './site.js';

/** Where in its query a target found a placeholder. */
export interface SiteContext<Column> {
  readonly clause: string;
  /** Whether a placeholder that does not say is required. */
  readonly required: boolean;
  readonly writes?: boolean;
  readonly conditional?: boolean;
  readonly query?: object;
  resolve(column: WrittenColumn, table?: string): ResolvedColumn<Column>;
  /** The forms in which `fields` offers a field here: plain (`undefined`), aggregated, or none. */
  formsOf?(name: string, marker: Marker<FieldsMark>): readonly (Aggregate | undefined)[];
}

/** Says why a target cannot express a predicate on a field, if it cannot. */
export type Objection = (field: DeclaredField, predicate: Predicate) => string | undefined;

/** A placeholder's target, with the name that its suffix was split from. */
export interface NamedUsage extends Usage {
  readonly base: string | undefined;
}

/** Collects the sites of a query while a target analyses it. `Column` is what the target knows of a column. */
export class Declarations<Column = unknown> {
  readonly sites: Site[] = [];
  readonly named: NamedUsage[] = [];
  private fieldCount = 0;

  constructor(
    readonly settings: Settings,
    private readonly columns: Columns<Column>,
    readonly objection: Objection = () => undefined,
  ) {}

  field(
    name: string,
    options: FieldOptions,
    resolved: ResolvedColumn<Column> | undefined,
    marker?: Marker,
    aggregate?: Aggregate,
  ) {
    const field = declareField({
      id: this.fieldCount++,
      name,
      options,
      numeric: resolved?.numeric ?? false,
      marker,
      aggregate,
    });
    if (resolved) this.columns.set(field, resolved.column);
    return field;
  }

  site(
    role: Role,
    marker: Marker | undefined,
    { clause, writes = false, conditional = false, query }: SiteContext<Column>,
    required: boolean,
    fields: DeclaredField[],
  ): Site {
    const site = {
      index: this.sites.length,
      role,
      name: marker?.name ?? '',
      marker,
      clause,
      required,
      writes,
      conditional,
      query,
      fields,
    };
    this.sites.push(site);
    return site;
  }

  /** A placeholder's name as a column and a predicate. */
  split({ name, mark }: Marker<NamedMark>): Split {
    const { predicates } = this.settings;
    const whole = predicates.wholeName(name);
    const { column } = mark.options;
    const hasNoSuffix = whole !== undefined || (typeof column === 'string' && column.endsWith(name));
    return (
      (hasNoSuffix ? undefined : predicates.splits(name)[0]) ?? {
        base: name,
        predicate: whole ?? predicates.eq,
      }
    );
  }

  /** Declares a placeholder, `fields`, `search` or a combination that stands for a condition. */
  condition<Fixed>(
    marker: Marker,
    context: SiteContext<Column>,
    fixed: (part: unknown) => Fixed,
  ): WrittenCondition<Fixed> {
    if (marker.is('anyOf', 'allOf', 'not')) {
      const parts = marker.mark.parts.map((part): WrittenCondition<Fixed> => {
        if (part instanceof Marker) return this.condition(part, context, fixed);
        return { kind: 'native', content: fixed(part) };
      });
      if (marker.mark.kind === 'not') return { kind: 'not', part: parts[0]! };
      return { kind: marker.mark.kind === 'anyOf' ? 'any' : 'all', parts };
    }
    if (marker.is('placeholder'))
      return { kind: 'site', site: this.placeholder('condition', marker, context) };
    if (marker.is('fields')) return { kind: 'site', site: this.open('fields', marker, context).index };
    if (marker.is('search')) return { kind: 'site', site: this.search(marker, context) };
    throw marker.error('is not a condition. Compare a column with it, or use placeholder()');
  }

  placeholder(role: 'condition' | 'column', marker: Marker<NamedMark>, context: SiteContext<Column>): number {
    const { base, predicate } = this.split(marker);
    return this.declare(
      role,
      marker,
      context,
      predicate,
      context.resolve(marker.mark.options.column ?? base),
      base,
    );
  }

  value(
    marker: Marker<NamedMark>,
    context: SiteContext<Column>,
    predicate: Predicate,
    compared?: ResolvedColumn<Column>,
  ): number {
    return this.declare('value', marker, context, predicate, compared);
  }

  sort(marker: Marker, context: SiteContext<Column>): Site {
    if (marker.is('fields')) return this.open('sort', marker, { ...context, required: false });
    if (!marker.is('placeholder')) throw marker.error('cannot be a sort. Use placeholder() or fields()');
    const { options } = marker.mark;
    const field = this.field(marker.name, options, context.resolve(options.column ?? marker.name), marker);
    return this.site('sort', marker, context, options.required ?? false, [field]);
  }

  private declare(
    role: Role,
    marker: Marker<NamedMark>,
    context: SiteContext<Column>,
    predicate: Predicate,
    resolved: ResolvedColumn<Column> | undefined,
    base?: string,
  ): number {
    const { options } = marker.mark;
    const field = this.field(base ?? marker.name, options, resolved, marker);
    if (role !== 'value' && !predicate.fits(field)) {
      const advice = `If that is part of the column's name, write ${marker.name}_eq`;
      throw marker.error(`has the suffix "${predicate.name}", which its type does not take. ${advice}`);
    }
    const objection = role === 'condition' ? this.objection(field, predicate) : undefined;
    if (objection) throw marker.error(objection);
    const site = this.site(role, marker, context, options.required ?? context.required, [field]);
    this.named.push({ site, field, predicate, base });
    return site.index;
  }

  private open(role: 'fields' | 'sort', marker: Marker<FieldsMark>, context: SiteContext<Column>): Site {
    const fields = [...marker.mark.fields].flatMap(([name, options]) => {
      const unknown = options.predicates?.find((suffix) => !this.settings.predicates.get(suffix));
      if (unknown) throw marker.error(`allows "${name}" the unknown predicate "${unknown}"`);
      const forms = context.formsOf?.(name, marker) ?? [undefined];
      if (forms.length === 0) return [];
      const resolved = context.resolve(options.column ?? name, marker.mark.table);
      return forms.map((form) =>
        this.field(form ? `${name}_${form}` : name, options, resolved, marker, form),
      );
    });
    const mayAllBeAbsent = [...marker.mark.fields.values()].every(({ required }) => required === false);
    return this.site(role, marker, context, context.required && !mayAllBeAbsent, fields);
  }

  private search(marker: Marker<SearchMark>, context: SiteContext<Column>): number {
    const { columns, options } = marker.mark;
    const resolved = columns.map((column) => context.resolve(column));
    const textFields = (keepNulls: boolean) =>
      resolved.map((column) =>
        this.field(marker.name, { type: 'string', keepNulls, label: options.label }, column),
      );
    const fields = textFields(false);
    const predicate = searchPredicate(fields, textFields(true), options.mode === 'phrase');
    const objection = this.objection(fields[0]!, predicate);
    if (objection) throw marker.error(objection);
    const site = this.site('search', marker, context, options.required ?? context.required, fields);
    this.named.push({ site, field: fields[0]!, predicate, base: undefined });
    return site.index;
  }
}
