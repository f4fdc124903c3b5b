// A test runner or `vm` gives code a `Date` and a `Set` of its own, which `instanceof` does not know.

/** `[object Set]` → `Set` */
export const classOf = (value: unknown) => Object.prototype.toString.call(value).slice(8, -1);

/** The milliseconds of a `Date` from any realm; `undefined` for anything else. */
export function timeOf(value: unknown): number | undefined {
  if (classOf(value) !== 'Date') return undefined;
  try {
    return Date.prototype.getTime.call(value);
  } catch {
    return undefined;
  }
}
