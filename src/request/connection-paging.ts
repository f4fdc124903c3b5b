// The arguments by which a request pages a Relay connection.
import { CONNECTION_KEYS } from '../contract/keys.js';
import { refusePast } from '../contract/limits.js';
import { TemplateError } from '../errors.js';
import type { Draft } from './draft.js';
import { overlay, parseCursorText, parsePageKeys, parseSize, rowsAskedFor } from './paging.js';
import type { ParsedRequest } from './parsed-request.js';
import type { RequestParser } from './parser.js';

/** At least one of `first` and `last` is set. */
export interface ConnectionRequest {
  readonly first?: number | undefined;
  readonly last?: number | undefined;
  readonly after?: string | undefined;
  readonly before?: string | undefined;
}

const KEYS_OF_PAGE = ['page', 'per_page', 'limit', 'offset'] as const;

/** The size of a connection for which the request has named none. */
function usualSize(draft: Draft, { defaults, fixed }: RequestParser): number {
  const { from, size } = rowsAskedFor(
    parsePageKeys(draft, overlay(defaults.paging, { ...fixed.paging })),
    draft.settings,
  );
  if (from > 0)
    throw new TemplateError('connection() cannot start at a page or an offset that with() or a default sets');
  return size;
}

function parseArguments(draft: Draft, parser: RequestParser): ConnectionRequest {
  const { keys, limits } = draft.settings;
  const sent = draft.paging ?? {};
  for (const key of KEYS_OF_PAGE)
    if (sent[key] !== undefined && !draft.skips(keys[key]))
      draft.refuse(
        keys[key],
        'unknown_key',
        'is not a known parameter here; use first, after, last or before',
      );
  const isSizeFixed = (parser.fixed.paging?.per_page ?? parser.fixed.paging?.limit) !== undefined;
  const [first, last] = CONNECTION_KEYS.map((key) => {
    if (isSizeFixed && sent[key] !== undefined) return draft.refuseFixed(key);
    const size = parseSize(draft, key, sent[key], { least: 0 });
    refusePast(limits, 'lastRow', size ?? 0, key);
    return size;
  });
  const cursors = overlay(parser.defaults.paging, { ...sent, ...parser.fixed.paging });
  const [after, before] = (['after', 'before'] as const).map((key) =>
    parseCursorText(draft, key, cursors[key]),
  );
  const size = usualSize(draft, parser);
  if (first !== undefined || last !== undefined) return { first, last, after, before };
  return before !== undefined && after === undefined
    ? { last: size, before }
    : { first: size, after, before };
}

/** Parses a request along with the arguments of a connection. */
export function parseConnection(parser: RequestParser, params: unknown): [ParsedRequest, ConnectionRequest] {
  let asked: ConnectionRequest = {};
  const check = (draft: Draft) => {
    asked = parseArguments(draft, parser);
  };
  return [parser.parse(params, { purpose: 'connection', check }), asked];
}
