import type { Condition } from '../conditions/condition.js';
import type { ConditionsBySite } from '../conditions/written-condition.js';
import type { Contract } from '../contract/contract.js';
import type { PagingKey } from '../contract/settings.js';
import type { Sort } from '../contract/site.js';
import { ParamError, TemplateError } from '../errors.js';
import type { Budget } from './budget.js';
import { Draft } from './draft.js';
import type { Locks, Paging } from './draft.js';
import { defaultsBeside } from './placement/defaults.js';
import { Placement } from './placement/placement.js';
import { checkReach } from './placement/reach.js';
import { checkRequired } from './placement/required.js';
import { guardWrites } from './placement/writes.js';
import { parseParams } from './syntax/top-level.js';
import type { Tree } from './tree.js';

/** What goes into a query: a request with the server's fixed values and defaults. */
export interface PlacedRequest {
  readonly bySite: ConditionsBySite;
  readonly sorts: readonly Sort[];
}

export interface ParsedRequest extends PlacedRequest {
  readonly draft: Draft;
  readonly parts: readonly Tree[];
}

/** Parameters that the server gave. */
export interface Preset {
  readonly parts: readonly Tree[];
  readonly sorts: readonly Sort[] | undefined;
  readonly paging: Paging | undefined;
}

/** Marks the site of a sort as used. */
export const SORTED: Condition = { kind: 'all', parts: [] };

const NOTHING: Preset = { parts: [], sorts: undefined, paging: undefined };
const NO_SORTS: readonly Sort[] = [];

/** A fault in the server's own parameters is the developer's, and must not reach a client as a 400. */
function parsePreset(
  contract: Contract,
  author: 'with' | 'defaults',
  params: unknown,
  locks?: Locks,
  earlier: readonly Tree[] = [],
): Preset {
  try {
    const draft = parseParams(new Draft(contract, author, locks), params);
    new Placement(draft).place(draft.parts);
    if (author === 'with' && !draft.issues) checkReach(draft, earlier);
    draft.throwIssues();
    return draft;
  } catch (error) {
    if (!(error instanceof ParamError)) throw error;
    throw new TemplateError(`In ${author === 'with' ? 'with()' : 'defaults'}, ${error.message}`, {
      cause: error,
    });
  }
}

/** Reads requests for one template. Every target has one. */
export class RequestParser {
  static for(contract: Contract): RequestParser {
    const { defaults } = contract.settings;
    return new RequestParser(
      contract,
      defaults ? parsePreset(contract, 'defaults', defaults) : NOTHING,
      NOTHING,
      undefined,
    );
  }

  private constructor(
    readonly contract: Contract,
    readonly defaults: Preset,
    readonly fixed: Preset,
    readonly locks: Locks | undefined,
  ) {}

  with(params: unknown): RequestParser {
    const { contract, fixed } = this;
    if (params === undefined || params === null) throw new TemplateError('with() was given no parameters');
    const added = parsePreset(contract, 'with', params, this.locks, fixed.parts);
    const sorts = added.sorts ?? fixed.sorts;
    const keys = new Set(this.locks?.keys);
    for (const part of added.parts) if (part.kind === 'term') keys.add(part.parameter.key);
    for (const key in added.paging) keys.add(contract.settings.keys[key as PagingKey]);
    const all = {
      parts: [...fixed.parts, ...added.parts],
      sorts,
      paging: { ...fixed.paging, ...added.paging },
    };
    return new RequestParser(contract, this.defaults, all, { keys, sorts: sorts !== undefined });
  }

  /** Parses a request, and throws every fault in it at once. `check` may add faults of its own. */
  parse(params: unknown, check?: (draft: Draft) => void, budget?: Budget): ParsedRequest {
    const { contract, fixed, defaults } = this;
    const draft = parseParams(new Draft(contract, 'request', this.locks, budget), params);
    let parts: readonly Tree[] = fixed.parts.length > 0 ? [...fixed.parts, ...draft.parts] : draft.parts;
    if (defaults.parts.length > 0) parts = [...defaultsBeside(defaults.parts, parts), ...parts];

    const placement = new Placement(draft);
    placement.place(parts);
    const { bySite } = placement;
    const sorts = fixed.sorts ?? draft.sorts ?? defaults.sorts ?? NO_SORTS;
    for (let i = 0; i < sorts.length; i++) {
      const { sites } = sorts[i]!.by;
      for (let j = 0; j < sites.length; j++) bySite[sites[j]!] = SORTED;
    }
    if (contract.hasRelations) placement.relate(sorts);
    if (contract.hasGuards) {
      guardWrites(draft, bySite);
      checkRequired(draft, bySite, parts);
    }
    check?.(draft);
    draft.throwIssues();
    return { bySite, sorts, draft, parts };
  }
}
