import uniq from 'lodash/uniq.js';
import type { Operand } from '../conditions/field.js';
import { clip } from '../errors.js';
import { Invalid } from './invalid.js';
import type { Scalar } from './scalar.js';

type SchemaResult =
  | { readonly value: unknown; readonly issues?: undefined }
  | { readonly issues: readonly { readonly message: string }[] };

/** The part of Standard Schema (zod, valibot and others) that is used here. */
export interface StandardSchema<Input = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult>;
    readonly types?: { readonly input: Input } | undefined;
  };
}

/** A field's schema, with a way to blame the developer for one that cannot be used. */
export interface SchemaCheck {
  readonly schema: StandardSchema;
  error(problem: string): Error;
}

/** A URL has only text, so a schema that refuses `"3"` or `"true"` is offered what the text spells. */
function spelledBy(value: Scalar): Scalar | undefined {
  if (typeof value !== 'string') return undefined;
  if (value === 'true' || value === 'false') return value === 'true';
  const date = new Date(value);
  if (date.toJSON() === value) return date;
  return String(Number(value)) === value && Math.abs(+value) <= Number.MAX_SAFE_INTEGER ? +value : undefined;
}

/** Standard Schema has no word for a value of the wrong type, so these are zod's, valibot's and ArkType's. */
function isAboutType(issue: object): boolean {
  const { code, kind } = issue as { code?: unknown; kind?: unknown };
  return code === 'invalid_type' || code === 'domain' || kind === 'schema';
}

function toOperand(output: unknown, { error }: SchemaCheck): Operand | Invalid | undefined {
  if (output === undefined || output === null) return undefined;
  if (typeof output === 'boolean') return output;
  if (typeof output === 'string') return output.includes('\0') ? new Invalid('must not contain NUL') : output;
  if (typeof output === 'number') return Number.isFinite(output) ? output : new Invalid('must be a number');
  if (typeof output === 'bigint') {
    return BigInt.asIntN(64, output) === output ? output : new Invalid('does not fit in 64 bits');
  }
  if (!(output instanceof Date))
    throw error(
      'has a schema that returns a list or an object. A schema checks one value. To make a list from text, use the option split or parse',
    );
  const year = output.getUTCFullYear();
  return year >= 1 && year <= 9999 ? output : new Invalid('must be a time in the years 1 to 9999');
}

export function parseBySchema(value: Scalar, check: SchemaCheck) {
  const validate = (input: Scalar) => {
    const result = check.schema['~standard'].validate(input);
    if (!(result instanceof Promise)) return result;
    result.catch(() => undefined);
    throw check.error('has an asynchronous schema; requests are read synchronously');
  };
  let result = validate(value);
  const spelled = result.issues && spelledBy(value);
  if (result.issues && spelled !== undefined) {
    const second = validate(spelled);
    if (!second.issues || result.issues.every(isAboutType)) result = second;
    else if (!second.issues.every(isAboutType)) result = { issues: [...result.issues, ...second.issues] };
  }
  if (!result.issues) return toOperand(result.value, check);
  return new Invalid(
    `is not valid: ${clip(uniq(result.issues.map(({ message }) => message)).join(', '), 300)}`,
  );
}
