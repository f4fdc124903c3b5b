import { TemplateError } from '../errors.js';
import type { CallSite } from './call-site.js';
import type { FieldOptions } from './field-spec.js';

/** A field's options once they have been checked. A relation has no others. */
export interface CheckedOptions extends FieldOptions {
  readonly relation?: RelationSpec;
}

export type CheckedFields = ReadonlyMap<string, CheckedOptions>;

/** What `many` and `one` make. */
export class RelationSpec {
  constructor(
    readonly kind: 'many' | 'one',
    readonly query: unknown,
    readonly fields: CheckedFields,
    private readonly callSite: CallSite,
  ) {}

  error(problem: string): TemplateError {
    return new TemplateError(`${this.kind}(…) at ${this.callSite.toString()} ${problem}`);
  }

  /** Knex asks this of whatever is put into a query. */
  get isRawInstance(): never {
    throw this.error('is a field, not a condition. Give it a name in fields()');
  }
}
