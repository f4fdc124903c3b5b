/** Unlike `includes`, it narrows the type, and refuses a name that the value cannot be. */
export const isOneOf = <Value, const Name extends Value>(
  value: Value,
  names: readonly Name[],
): value is Name => (names as readonly Value[]).includes(value);
