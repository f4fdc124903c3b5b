import type { Condition } from '../conditions/condition.js';
import type { Holes } from '../conditions/outline.js';
import { ParamError, TemplateError } from '../errors.js';
import type { Contract } from './contract.js';
import { Placement } from './placement.js';
import { read } from './read.js';
import { Reading } from './reading.js';
import type { Locks, Paging } from './reading.js';
import { checkRequired } from './requirements.js';
import type { PagingKey } from './settings.js';
import type { Sort } from './site.js';
import { termsOf } from './tree.js';
import type { Tree } from './tree.js';

/** What goes into a query: a request with the server's fixed values and defaults. */
export interface Filling {
  readonly holes: Holes;
  readonly sorts: readonly Sort[];
}

export interface Request extends Filling {
  readonly reading: Reading;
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
function readPreset(contract: Contract, author: 'with' | 'defaults', params: unknown, locks?: Locks): Preset {
  try {
    const reading = read(new Reading(contract, author, locks), params);
    new Placement(reading).place(reading.parts);
    reading.throwIssues();
    return reading;
  } catch (error) {
    if (!(error instanceof ParamError)) throw error;
    throw new TemplateError(`In ${author === 'with' ? 'with()' : 'defaults'}, ${error.message}`, {
      cause: error,
    });
  }
}

/** Reads requests for one template. Every target has one. */
export class Reader {
  static for(contract: Contract): Reader {
    const { defaults } = contract.settings;
    return new Reader(
      contract,
      defaults ? readPreset(contract, 'defaults', defaults) : NOTHING,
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

  with(params: unknown): Reader {
    const { contract, fixed } = this;
    if (params === undefined || params === null) throw new TemplateError('with() was given no parameters');
    const added = readPreset(contract, 'with', params, this.locks);
    const sorts = added.sorts ?? fixed.sorts;
    const keys = new Set(this.locks?.keys);
    for (const part of added.parts) if (part.kind === 'term') keys.add(part.parameter.key);
    for (const key in added.paging) keys.add(contract.settings.keys[key as PagingKey]);
    const all = {
      parts: [...fixed.parts, ...added.parts],
      sorts,
      paging: { ...fixed.paging, ...added.paging },
    };
    return new Reader(contract, this.defaults, all, { keys, sorts: sorts !== undefined });
  }

  /** Reads a request, and throws every fault in it at once. `check` may add faults of its own. */
  read(params: unknown, check?: (reading: Reading) => void): Request {
    const { contract, fixed, defaults } = this;
    const reading = read(new Reading(contract, 'request', this.locks), params);
    let parts: readonly Tree[] = fixed.parts.length > 0 ? [...fixed.parts, ...reading.parts] : reading.parts;
    if (defaults.parts.length > 0) parts = [...this.defaultsBeside(parts), ...parts];

    const placement = new Placement(reading);
    placement.place(parts);
    const { holes } = placement;
    const sorts = fixed.sorts ?? reading.sorts ?? defaults.sorts ?? NO_SORTS;
    for (let i = 0; i < sorts.length; i++) {
      const { sites } = sorts[i]!.by;
      for (let j = 0; j < sites.length; j++) holes[sites[j]!] = SORTED;
    }
    if (contract.requiredSites.length > 0 || contract.requiredFields.length > 0)
      checkRequired(reading, holes, parts);
    check?.(reading);
    reading.throwIssues();
    return { holes, sorts, reading, parts };
  }

  private defaultsBeside(parts: readonly Tree[]): Tree[] {
    const topics = new Set<string>();
    for (const part of parts) for (const { parameter } of termsOf(part)) topics.add(parameter.topic);
    return this.defaults.parts.filter(
      (part) => !termsOf(part).some(({ parameter }) => topics.has(parameter.topic)),
    );
  }
}
