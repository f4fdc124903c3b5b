import { Columns, type Field } from '../conditions/field.js';
import { Contract } from '../contract/contract.js';
import type { Declarations } from '../contract/declarations.js';
import { LIMITS_OF, type HasLimits } from '../contract/limits.js';
import type { Objections } from '../contract/objections.js';
import { REGION_OPTIONS } from '../contract/settings.js';
import type { SiteContext } from '../contract/site-context.js';
import { describe, type ParameterDescription } from '../describe/describe.js';
import { toQueryString } from '../describe/query-string.js';
import { TemplateError } from '../errors.js';
import { checkMethodOptions, type UsingOptions } from '../method-options.js';
import type { FieldOptions } from '../placeholders/field-spec.js';
import { RequestParser, type WithOptions } from '../request/parser.js';

/** A query for another engine that has been analysed once, ready for any number of requests. */
export interface TargetTemplate<Filled> extends HasLimits {
  /** Returns the query for this request. A bad request is a `ParamError`. */
  grind(params?: unknown): Filled;
  /** Returns a template in which the server has fixed these parameters. A bad one is a `TemplateError`. */
  with(params: unknown, options?: WithOptions): TargetTemplate<Filled>;
  /** Returns the template for one user's zone, locale or calendar. */
  using(options: Omit<UsingOptions, 'knex'>): TargetTemplate<Filled>;
  /** Lists every parameter that a request may send. */
  describe(): ParameterDescription[];
  /** Returns the canonical query string of a request. */
  toQueryString(params?: unknown): string;
}

type Grind<Filled> = (parser: RequestParser, params: unknown) => Filled;
type More = (parser: RequestParser) => object;

/** `more` makes the other methods, for this template and for each that `with()` and `using()` make of it. */
function over<Filled>(parser: RequestParser, grind: Grind<Filled>, more?: More): TargetTemplate<Filled> {
  return {
    grind(params, options?: unknown) {
      checkMethodOptions('grind', options, []);
      return grind(parser, params);
    },
    with(params, options) {
      checkMethodOptions('with', options, ['narrow']);
      return over(parser.with(params, options ?? {}), grind, more);
    },
    [LIMITS_OF]: parser.settings.limits,
    using(options) {
      checkMethodOptions('using', options, REGION_OPTIONS);
      return over(parser.using(options ?? {}), grind, more);
    },
    describe: () => describe(parser),
    toQueryString: (params) => toQueryString(parser, params),
    ...more?.(parser),
  };
}

export function targetTemplate<Filled>(
  declarations: Declarations,
  grind: Grind<Filled>,
  more?: More,
): TargetTemplate<Filled> {
  return over(RequestParser.for(new Contract(declarations)), grind, more);
}

/** Outside SQL, a column is always a field's name. */
export function siteContextIn(place: string, required = false): SiteContext<string> {
  return {
    clause: 'where',
    place,
    required,
    resolve(column, options) {
      if (typeof column !== 'string')
        throw new TemplateError(`A column in ${place} must be the name of a field`);
      return { column: options?.path === undefined ? column : `${column}.${options.path}`, numeric: false };
    },
  };
}

/** Objects to the options of a field that an engine has no way to honour. */
export function objectionToOptions(
  engine: string,
  lacks: readonly (keyof FieldOptions)[],
): Objections['options'] {
  return (options) => {
    const lacked = [...lacks, 'accents' as const, 'nullable' as const].find(
      (name) => (options[name] ?? false) !== false,
    );
    if (lacked) return `has the option ${lacked}, which ${engine} cannot express`;
    return options.path?.includes('[')
      ? `has a path to an item by its number, which ${engine} cannot express`
      : undefined;
  };
}

export const fieldNames = new Columns<string>();

export const nameOf = (field: Field) => fieldNames.of(field);
