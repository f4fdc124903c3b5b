import type { Value } from '../../conditions/field.js';

/** Stands for a request's value while a shape is compiled: which value, and what is done to it. */
export class Slot {
  constructor(
    readonly index: number,
    readonly convert: ((value: never) => unknown) | null = null,
  ) {}

  valueIn(values: readonly unknown[]): unknown {
    return this.convert ? this.convert(values[this.index] as never) : values[this.index];
  }
}

/** An array with some of a request's values in it. A value that is a list adds its items. */
export class ArraySlot extends Slot {
  constructor(
    private readonly items: readonly unknown[],
    private readonly finish: (items: unknown[]) => unknown = (all) => all,
  ) {
    super(-1);
  }

  override valueIn(values: readonly unknown[]): unknown {
    const all: unknown[] = [];
    for (const item of this.items) {
      const value = item instanceof Slot ? item.valueIn(values) : item;
      if (Array.isArray(value)) for (const one of value) all.push(one);
      else all.push(value);
    }
    return this.finish(all);
  }
}

/** The slots of each comparison, by its `values`. A list that is bound as one array has one. */
export type Slots = ReadonlyMap<readonly Value[], readonly Slot[]>;
