/** A list that has a first item. */
export type NonEmpty<Item> = readonly [Item, ...Item[]];

/** Adds an item to the list under a key, and makes the list if there is none. */
export function append<Item>(map: Map<string, NonEmpty<Item>>, key: string, item: Item): void {
  const items = map.get(key);
  map.set(key, items ? [...items, item] : [item]);
}

export const isNonEmpty = <Item>(items: readonly Item[]): items is NonEmpty<Item> => items.length > 0;
