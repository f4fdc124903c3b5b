import type { Value } from '../../conditions/field.js';

/** Stands for a request's value while a shape is compiled: which value, and what is done to it. */
export class Slot {
  constructor(
    readonly index: number,
    readonly convert: ((value: Value) => unknown) | null = null,
  ) {}
}
