import { isBlank } from '../../values/scalar.js';
import { emptyHash, type Hash } from './hash.js';

const guessed = new WeakSet<object>();

/** Whether this object was put together from `a[][b]=1&a[][c]=2`, which may as well have meant two. */
export const isGuessed = (item: unknown) => guessed.has(item as object);

/** Rails' date selects. A missing part makes text that is refused as a date. */
function joinDateParts(parts: readonly unknown[]): string {
  const texts = Array.from({ length: 6 }, (_, i) => {
    const part = parts[i];
    if (isBlank(part)) return '';
    return typeof part === 'string' || typeof part === 'number' ? String(part).trim().padStart(2, '0') : '?';
  });
  const [year, month, day, hour, minute, second] = texts;
  if (texts.every((text) => text === '')) return '';
  const time = hour || minute || second ? `T${hour}:${minute || '00'}:${second || '00'}` : '';
  return `${year}-${month}-${day}${time}`;
}

/** All that was sent under one key of a query string. */
export class Branch {
  values: unknown[] | undefined = undefined;
  listed = false;
  children: Map<string, Branch> | undefined = undefined;
  /** The objects of `a[][b]=…`. */
  items: Branch[] | undefined = undefined;
  dateParts: unknown[] | undefined = undefined;
  /** For such an object, the first key that had a value in it, and whether another has had one. */
  private firstKey: string | undefined = undefined;
  private hasOtherKeys = false;

  add(value: unknown): void {
    if (this.values) this.values.push(value);
    else this.values = [value];
  }

  noteKey(key: string): void {
    this.hasOtherKeys ||= (this.firstKey ??= key) !== key;
  }

  has(path: readonly string[], from: number): boolean {
    const segment = path[from];
    if (segment === undefined) return true;
    return segment !== '' && (this.children?.get(segment)?.has(path, from + 1) ?? false);
  }

  toHash(): Hash {
    const hash = emptyHash();
    for (const [key, child] of this.children ?? []) hash[key] = child.toValue();
    if (this.hasOtherKeys) guessed.add(hash);
    return hash;
  }

  private toValue(): unknown {
    const all = this.values ?? [];
    for (const item of this.items ?? []) all.push(item.toValue());
    if (this.dateParts) all.push(joinDateParts(this.dateParts));
    if (this.children) all.push(this.toHash());
    return all.length === 1 && !this.listed ? all[0] : all;
  }
}
