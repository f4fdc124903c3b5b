/** Keys, and the numbers of items. */
export type JsonPath = readonly (string | number)[];

// A path is written into the SQL, so its keys hold nothing that a string or a driver would take for more.
const STEP = /(?:^|(?<!^)\.)([^.[\]'"\\?\0]+)|\[(\d{1,9})\]/gy;

/** `lines[0].sku` → `['lines', 0, 'sku']`; `undefined` for what is no path. */
export function parsePath(text: unknown): JsonPath | undefined {
  if (typeof text !== 'string' || text.startsWith('$.')) return undefined;
  const steps = [...text.matchAll(STEP)];
  const isWhole = steps.length > 0 && steps.map(([step]) => step).join('') === text;
  return isWhole ? steps.map(([, key, index]) => key ?? Number(index)) : undefined;
}
