import type { createHash, hash } from 'node:crypto';

interface Crypto {
  createHash: typeof createHash;
  /** From Node 20.12 on, and twice as fast. */
  hash?: typeof hash;
}

let crypto: Crypto | undefined;

/** Eleven characters of SHA-256. */
export function digest(text: string): string {
  // Asked for on first use, and with no `require` from Node 20.16 on, so that a browser's bundle and an ES module load.

  crypto ??= process.getBuiltinModule?.('crypto') ?? (module.require('crypto') as Crypto);
  const whole =
    crypto.hash?.('sha256', text, 'base64url') ??
    crypto.createHash('sha256').update(text).digest('base64url');
  return whole.slice(0, 11);
}
