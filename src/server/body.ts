// The JSON body of a POST.
import { DEFAULT_LIMITS } from '../contract/limits.js';
import { paramError, ParamError, issueOf } from '../errors.js';
import { Budget } from '../request/budget.js';
import { isHash } from '../request/input/hash.js';
import { parseJson } from '../request/input/json-text.js';
import { Invalid } from '../values/invalid.js';

const MOST_BYTES = 1 << 20;

/** It is answered with the status 413. */
export class BodyTooLarge extends ParamError {
  constructor() {
    super([issueOf('body', 'limit', `is past the limit of ${MOST_BYTES} bytes`)]);
  }
}

/** Stops reading at the limit, whatever length the request has declared. */
export async function readText(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<string> {
  const decoder = new TextDecoder();
  let [text, size] = ['', 0];
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MOST_BYTES) throw new BodyTooLarge();
    text += decoder.decode(chunk, { stream: true });
  }
  return text + decoder.decode();
}

/** `body` is its text, or what a framework has parsed already. */
export function paramsOfBody(body: unknown): object {
  const parsed =
    typeof body === 'string' ? parseJson(body.trim() || '{}', 'body', new Budget(DEFAULT_LIMITS)) : body;
  if (parsed instanceof Invalid) throw paramError('body', parsed.code, parsed.problem);
  if (!isHash(parsed)) throw paramError('body', 'invalid_value', 'must be a JSON object of parameters');
  return parsed;
}
