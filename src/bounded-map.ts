/** A memo whose keys come from requests. It is emptied when full, so they cannot make it grow. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  constructor(private readonly capacity: number) {
    super();
  }

  keep(key: Key, value: Value): Value {
    if (this.size >= this.capacity) this.clear();
    this.set(key, value);
    return value;
  }
}
