/** A list that has a first item. */
export type NonEmpty<Item> = readonly [Item, ...Item[]];

/** Adds an item to the list under a key, and makes the list if there is none. */
export function append<Key, Item>(map: Map<Key, NonEmpty<Item>>, key: Key, item: Item): void {
  const items = map.get(key);
  map.set(key, items ? [...items, item] : [item]);
}

export const isNonEmpty = <Item>(items: readonly Item[]): items is NonEmpty<Item> => items.length > 0;
