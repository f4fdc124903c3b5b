import { clip, type IssueCode } from '../errors.js';

/** Why a value was refused. It is returned, not thrown, so that a request's errors can be listed together. */
export class Invalid {
  constructor(
    readonly problem: string,
    readonly code: IssueCode = 'invalid_value',
  ) {}
}

/** Cheaper than `instanceof` for the primitives that nearly every value is. */
export function isInvalid(value: unknown): value is Invalid {
  return typeof value === 'object' && value instanceof Invalid;
}

export function show(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(clip(value)) : String(value);
}

export function expected(what: string, value: unknown): Invalid {
  return new Invalid(`must be ${what}, not ${show(value)}`);
}

export function ambiguous(value: string, advice: string): Invalid {
  return new Invalid(`is ambiguous: ${show(value)} ${advice}`, 'ambiguous');
}
