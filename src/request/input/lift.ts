import { BRACKETED_KEY } from '../../contract/keys.js';
import { isHash, type Hash } from './hash.js';

/** Reserved keys such as `page[number]` have been nested with all the others. This puts them back at the top, as they were spelt. */
export function liftKeys(hash: Hash, keys: readonly string[]): Hash {
  let lifted = hash;
  for (const key of keys) {
    const [, outer = '', inner = ''] = BRACKETED_KEY.exec(key) ?? [];
    const { [outer]: holder, ...others } = lifted;
    if (!isHash(holder) || !Object.hasOwn(holder, inner)) continue;
    const { [inner]: value, ...left } = holder;
    lifted = { ...others, ...(Object.keys(left).length > 0 && { [outer]: left }), [key]: value };
  }
  return lifted;
}
