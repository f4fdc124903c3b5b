import { TemplateError } from '../errors.js';
import type { PeriodUnit } from '../values/time/calendar.js';
import { amountFor, isCalledForAmount } from './amounts.js';
import type { CallSite } from './call-site.js';
import type { ChoiceOptions, Column, FieldOptions, FullTextOptions, SearchOptions } from './field-spec.js';
import type { Knex } from './knex-types.js';
import type { CheckedFields, RelationSpec } from './relation-spec.js';

export interface NamedMark {
  readonly kind: 'placeholder' | 'value';
  readonly options: FieldOptions;
}

export interface FieldsMark {
  readonly kind: 'fields';
  readonly fields: CheckedFields;
  /** The table that the columns belong to, when that is known. */
  readonly table?: string;
}

export interface SearchMark {
  readonly kind: 'search';
  readonly columns: readonly (Column | RelationSpec)[];
  readonly options: Omit<SearchOptions, 'fullText'>;
  readonly fullText: FullTextOptions | undefined;
}

export interface LogicMark {
  readonly kind: 'anyOf' | 'allOf' | 'not';
  readonly parts: readonly unknown[];
}

export interface OptionalMark {
  readonly kind: 'optional';
  readonly clauses: Knex.QueryBuilder;
}

/** One callback of a `flag()`. The query holds the one for true, and that holds the other. */
export interface FlagMark {
  readonly kind: 'flag';
  /** The value that picks it. */
  readonly when: boolean;
  /** Absent until the flag has been put into a query. */
  readonly clauses?: Knex.QueryBuilder;
  readonly otherwise?: Marker<FlagMark> | undefined;
}

export interface ChoiceMark {
  readonly kind: 'choice';
  /** The developer's expressions or conditions, by key. */
  readonly byKey: ReadonlyMap<string, unknown>;
  readonly options: ChoiceOptions;
}

export interface PeriodMark {
  readonly kind: 'period';
  readonly column: Column;
  readonly unit: PeriodUnit;
  readonly options: FieldOptions;
}

export interface LimitMark {
  readonly kind: 'limit';
  readonly options: { readonly max?: number; readonly label?: string };
}

export type Mark =
  | NamedMark
  | FieldsMark
  | SearchMark
  | LogicMark
  | OptionalMark
  | FlagMark
  | ChoiceMark
  | PeriodMark
  | LimitMark;

/** Finds a placeholder that has been printed into text, where nothing can fill it. */
export const PRINTED_MARKER = /\{\{[^{}]+\}\} \/\* (?:\S+:\d+|an unknown place) \*\//;

/** What stands in a query for a parameter. It has just enough of a `Raw` for Knex to carry it. */
export class Marker<M extends Mark = Mark> {
  readonly isRawInstance = true;

  constructor(
    readonly name: string,
    readonly mark: M,
    readonly callSite: CallSite,
  ) {}

  /** `orderBy([…])` and window functions read this property from each item. */
  get column(): this {
    return this;
  }

  is<Kind extends Mark['kind']>(...kinds: Kind[]): this is Marker<Mark & { kind: Kind }> {
    return kinds.includes(this.mark.kind as Kind);
  }

  /** `problem` continues a sentence that starts with the placeholder. */
  error(problem: string): TemplateError {
    const argument = this.is('placeholder', 'value', 'flag', 'choice', 'limit') ? `'${this.name}'` : '…';
    return new TemplateError(`${this.mark.kind}(${argument}) at ${this.callSite.toString()} ${problem}`);
  }

  toString(): string {
    const mark: Mark = this.mark;
    const own = `{{${this.name}}} /* ${this.callSite.toString()} */`;
    if (mark.kind === 'optional') return `${own} (${mark.clauses.toString()})`;
    if (!('parts' in mark)) return own;
    const parts = mark.parts.map((part) => (part instanceof Marker ? part.toString() : '…'));
    return `${own} (${parts.join(', ')})`;
  }

  toSQL(): { method: string; sql: string; bindings: never[] } {
    return { method: 'raw', sql: this.toString().replaceAll('?', '\\?'), bindings: [] };
  }

  /** `limit()` and template literals turn their argument into text, and the placeholder would be lost. */
  [Symbol.toPrimitive](hint: string): string | number {
    if (hint === 'default') return this.toString();
    if (this.mark.kind === 'value' && isCalledForAmount(this[Symbol.toPrimitive])) return amountFor(this);
    throw this.error(
      "was turned into text. Pass it to raw SQL as a binding; Knex's limit() takes only a number, so use .modify(limit(name)) or page()",
    );
  }
}
