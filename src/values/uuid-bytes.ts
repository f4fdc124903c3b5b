// A UUID in 16 bytes, as Knex's `fn.uuidToBin()` writes it. In the ordered form, the three parts of the time change places.
import type { BinaryStorage } from '../conditions/field.js';

/** `uuid` is in canonical form. */
export function uuidToBytes(uuid: string, storage: BinaryStorage): Buffer {
  const [low, middle, high, ...rest] = uuid.split('-');
  const time = storage === 'binary' ? [low, middle, high] : [high, middle, low];
  return Buffer.from([...time, ...rest].join(''), 'hex');
}

/** The UUID whose stored bytes are these hexadecimal digits. Text that is not 16 bytes stays as it is. */
export function uuidOfHex(hex: string, storage: BinaryStorage): string {
  const digits = hex.toLowerCase();
  return storage === 'binary'
    ? digits.replace(/^(\w{8})(\w{4})(\w{4})(\w{4})(\w{12})$/, '$1-$2-$3-$4-$5')
    : digits.replace(/^(\w{4})(\w{4})(\w{8})(\w{4})(\w{12})$/, '$3-$2-$1-$4-$5');
}
