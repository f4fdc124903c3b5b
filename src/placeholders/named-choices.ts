// The option `choices`: names for the values that a column holds.
import isPlainObject from 'lodash/isPlainObject.js';
import type { NamedType } from '../conditions/field.js';
import type { FieldOptions } from './field-spec.js';

type Choices = NonNullable<FieldOptions['choices']>;

/** The types that a column with these values may have, the closest first. */
function typesOf(choices: Choices): readonly NamedType[] {
  const values = Object.values(choices);
  if (values.every(Number.isSafeInteger)) return ['integer', 'number'];
  if (values.every(Number.isFinite)) return ['number'];
  return (['string', 'boolean'] as const).filter((type) => values.every((value) => typeof value === type));
}

/** The options with a copy of their choices, and with the type of the stored values unless they have one. */
export function withChoicesCopied(options: FieldOptions): FieldOptions {
  const { choices: given } = options;
  if (!given || !isPlainObject(given)) return options;
  // A numeric enum of TypeScript also maps each number back to its name.
  const isReversed = ([key, value]: [string, unknown]) =>
    typeof value === 'string' && given[value] === Number(key);
  const choices = Object.fromEntries(Object.entries(given).filter((entry) => !isReversed(entry)));
  return { ...options, choices, type: options.type ?? typesOf(choices)[0] };
}

export function choicesProblem({ choices, type }: FieldOptions): string | undefined {
  if (choices === undefined) return undefined;
  const names = isPlainObject(choices) ? Object.keys(choices) : [];
  if (names.length === 0 || names.some((name) => name.trim() === ''))
    return 'needs an object of names and stored values for choices, such as { draft: 0 }. A plain list goes into the option type';
  const types = typesOf(choices);
  if (types.length === 0)
    return 'needs choices whose stored values are all text, all numbers or all booleans. For NULL, use the option nullAs';
  return types.some((one) => one === type)
    ? undefined
    : `has choices, whose stored values need the type '${types[0]}'. Leave the option type out`;
}
