// Sends a body, and takes only a whole answer.
import { clip, GrinderError, TemplateError } from '../../../errors.js';
import { isJson, type Json } from '../json.js';

/** One hit of the engine's answer, as the option `row` gets it. */
export interface Hit {
  readonly _index: string;
  readonly _id: string;
  /** It is `null` if the hits are sorted by fields alone, unless the body has `track_scores`. */
  readonly _score: number | null;
  readonly _source: Record<string, unknown>;
  readonly highlight?: Record<string, string[]>;
  readonly fields?: Record<string, unknown[]>;
  readonly sort?: unknown[];
  readonly [other: string]: unknown;
}

export interface Answer {
  readonly hits: Hit[];
  /** Absent if the body did not ask for it. */
  readonly total: number | undefined;
  readonly aggregations: Json | undefined;
}

export type SendSearch = (body: Json) => Promise<Answer>;

interface RawAnswer {
  readonly error?: unknown;
  readonly status?: number;
  readonly timed_out?: boolean;
  readonly _shards?: { total: number; successful: number; failed: number; failures?: { reason?: unknown }[] };
  readonly _clusters?: { total: number; successful: number };
  readonly hits?: { hits?: Hit[]; total?: number | { value: number } };
  readonly aggregations?: Json;
}

/** The engine has refused a body, or has answered only a part of it. */
export class EngineError extends GrinderError {
  constructor(
    message: string,
    readonly statusCode?: number,
  ) {
    super(message);
  }
}

/** The innermost cause of an error in an answer. */
export function reasonOf(error: unknown): string {
  if (!isJson(error)) return String(error);
  const [cause = error] = Array.isArray(error.root_cause) ? error.root_cause : [];
  return clip(String(cause.reason ?? cause.type), 500);
}

/** OpenSearch's client has the answer under `body`, and `fetch` gives a `Response`. */
async function unwrap(sent: unknown): Promise<RawAnswer> {
  const { json, body, hits, status } = Object(sent) as Json;
  if (typeof json !== 'function') return Object(hits === undefined && isJson(body) ? body : sent);
  const parsed = await (sent as Response).json().catch((cause: unknown) => {
    if (Number(status) < 400) throw cause;
    return { error: `the status ${String(status)}`, status };
  });
  return Object(parsed);
}

function checkWhole({ timed_out, _shards: shards, _clusters: clusters }: RawAnswer): void {
  if (timed_out) throw new EngineError('The search timed out, so hits may be missing');
  if (shards && (shards.failed > 0 || shards.successful < shards.total)) {
    const [failure] = shards.failures ?? [];
    throw new EngineError(
      `Not every shard answered the search (${shards.successful} of ${shards.total} did)${failure ? `: ${reasonOf(failure.reason)}` : ''}`,
    );
  }
  if (clusters && clusters.successful < clusters.total)
    throw new EngineError(`Only ${clusters.successful} of ${clusters.total} clusters answered the search`);
}

export function searchWith(send: (body: never) => unknown): SendSearch {
  return async (body) => {
    const answer = await unwrap(await send(body as never));
    const { error, status, hits, aggregations } = answer;
    if (error) throw new EngineError(`The search engine answered with an error: ${reasonOf(error)}`, status);
    checkWhole(answer);
    if (!Array.isArray(hits?.hits))
      throw new TemplateError("The option send must return the engine's whole answer, which has hits.hits");
    const total = typeof hits.total === 'object' ? hits.total.value : hits.total;
    return { hits: hits.hits, total, aggregations };
  };
}

/** For a part of an answer that the body has asked for. */
export function requirePart<Part>(part: Part | undefined, name: string): Part {
  if (part === undefined)
    throw new EngineError(
      `The search engine's answer has no ${name}. Check the index's name, and that send changes nothing`,
    );
  return part;
}
