/** Keys, and the numbers of items. */
export type JsonPath = readonly (string | number)[];

// A path is written into the SQL, so its keys hold nothing that a string or a driver would take for more.
const STEP = /(?:^|(?<!^)\.)([^.[\]'"\\?\0]+)|\[(\d{1,9})\]/gy;

/** Wildcards, operators and the root of other path languages. As keys they would match nothing. */
const OTHER_SYNTAX = /\*|->|^\$(?:$|[.[])/;

/** `lines[0].sku` → `['lines', 0, 'sku']`. Returns `undefined` for text that is not a path. */
export function parsePath(text: unknown): JsonPath | undefined {
  if (typeof text !== 'string' || OTHER_SYNTAX.test(text)) return undefined;
  const steps = [...text.matchAll(STEP)];
  const isWhole = steps.length > 0 && steps.map(([step]) => step).join('') === text;
  return isWhole ? steps.map(([, key, index]) => key ?? Number(index)) : undefined;
}
