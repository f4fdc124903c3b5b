import type { Contract } from '../contract/contract.js';
import { lockedWith, type PagingKey } from '../contract/keys.js';
import { regionOf, type RegionOptions, type Settings } from '../contract/settings.js';
import type { Sort } from '../contract/site.js';
import { TemplateError } from '../errors.js';
import { Draft, type Author, type Locks, type Purpose } from './draft.js';
import { ParsedRequest } from './parsed-request.js';
import { remainingDefaults } from './placement/defaults.js';
import { switchableCondition } from './placement/options.js';
import { Placement } from './placement/placement.js';
import { checkRequired } from './placement/required.js';
import { missingSwitchOf, refuseMissingSwitches } from './placement/switches.js';
import { guardWrites } from './placement/writes.js';
import {
  checkCanNarrow,
  dependsOnZone,
  isVolatile,
  NO_PRESET,
  parsePreset,
  refreshed,
  type Preset,
} from './preset.js';
import { parseParams } from './syntax/top-level.js';
import { termsOf, type Tree } from './tree.js';

/** The options of `with()`. */
export interface WithOptions {
  /** A request may send these keys too. Its conditions are joined to the fixed ones by AND, so it can only narrow them. */
  readonly narrow?: boolean;
}

export interface ParseOptions {
  readonly purpose?: Purpose;
  /** May add errors of its own. */
  readonly check?: (draft: Draft) => void;
}

const NO_SORTS: readonly Sort[] = [];

/** Parses requests for one template. Every target has one. */
export class RequestParser {
  static for(contract: Contract): RequestParser {
    const { settings } = contract;
    const defaults = settings.defaults
      ? parsePreset(new Draft(contract, 'defaults', undefined, settings), settings.defaults)
      : NO_PRESET;
    return new RequestParser(contract, settings, defaults, NO_PRESET, undefined);
  }

  private constructor(
    readonly contract: Contract,
    /** The contract's, or with the zone and the locale that `using()` set. */
    readonly settings: Settings,
    readonly defaults: Preset,
    readonly fixed: Preset,
    readonly locks: Locks | undefined,
  ) {}

  /** With `narrow`, a request may send the same keys too. */
  with(params: unknown, { narrow = false }: WithOptions = {}): RequestParser {
    const { contract, settings, fixed } = this;
    if (params === undefined || params === null) throw new TemplateError('with() was given no parameters');
    const added = parsePreset(new Draft(contract, 'with', this.locks, settings), params, fixed.parts);
    if (narrow) checkCanNarrow(added);
    const sorts = added.sorts ?? fixed.sorts;
    const overriding = narrow ? [] : added.parts;
    const keys = new Set(this.locks?.keys);
    if (added.direction) keys.add(settings.keys.direction);
    for (const part of overriding) if (part.kind === 'term') keys.add(part.parameter.key);
    for (const key in added.paging) {
      for (const locked of lockedWith(key as PagingKey))
        if (contract.takesKey(locked)) keys.add(settings.keys[locked]);
    }
    const all = {
      parts: [...fixed.parts, ...added.parts],
      overriding: [...fixed.overriding, ...overriding],
      sorts,
      direction: added.direction ?? fixed.direction,
      paging: { ...fixed.paging, ...added.paging },
      isVolatile: fixed.isVolatile || added.isVolatile,
    };
    return new RequestParser(contract, settings, this.defaults, all, { keys, sorts: sorts !== undefined });
  }

  /** For one user's zone or locale. The server's days move to that zone, and keep the locale that they were written in. */
  using(region: RegionOptions): RequestParser {
    const { contract, defaults, fixed, locks } = this;
    const settings = { ...this.settings, ...regionOf(region, this.settings) };
    const moved = (preset: Preset, author: Author) =>
      settings.timeZone === this.settings.timeZone || preset.parts.length === 0
        ? preset
        : refreshed(preset, dependsOnZone, contract, author, settings);
    return new RequestParser(contract, settings, moved(defaults, 'defaults'), moved(fixed, 'with'), locks);
  }

  /** Parses a request, and throws every error in it at once. */
  parse(params: unknown, options?: ParseOptions): ParsedRequest {
    const { contract, settings } = this;
    // Not checked sooner, because a later with() may still fix the choice or the flag.
    const unsafe =
      contract.hasSwitchableConditions &&
      switchableCondition(contract, this.fixed.parts, this.defaults.parts);
    if (unsafe) throw unsafe.error;
    const draft = parseParams(new Draft(contract, 'request', this.locks, settings, options?.purpose), params);
    const request = this.place(draft);
    options?.check?.(draft);
    draft.throwIssues();
    return request;
  }

  /** Adds the fixed parameters and the defaults to what was sent, and places them all. Errors are left in the draft. */
  place(draft: Draft): ParsedRequest {
    const { contract } = this;
    const fixed = this.current(this.fixed, 'with');
    const defaults = this.current(this.defaults, 'defaults');
    const given: readonly Tree[] = fixed.parts.length > 0 ? [...fixed.parts, ...draft.parts] : draft.parts;
    const parts =
      defaults.parts.length > 0 ? [...this.defaultsFor(draft, defaults.parts, given), ...given] : given;

    const direction = fixed.direction ?? draft.direction;
    // A direction that is sent alone turns the default sorts.
    const usual = direction
      ? defaults.sorts?.map((sort) => ({ ...sort, direction: undefined }))
      : defaults.sorts;
    const request = new ParsedRequest(draft, {
      parts,
      fixed: fixed.parts,
      sorts: fixed.sorts ?? draft.sorts ?? usual ?? NO_SORTS,
      direction: direction ?? defaults.direction,
    });
    const { bySite } = request;
    if (contract.hasSwitchedColumns) refuseMissingSwitches(draft, given, bySite);
    if (contract.hasGuards) {
      guardWrites(draft, bySite);
      checkRequired(draft, request, parts);
    }
    return request;
  }

  private current(preset: Preset, author: Author): Preset {
    return preset.isVolatile ? refreshed(preset, isVolatile, this.contract, author, this.settings) : preset;
  }

  /** A default is replaced by the request, and goes with a column that the request has left out. */
  private defaultsFor(draft: Draft, defaults: readonly Tree[], given: readonly Tree[]): readonly Tree[] {
    const remaining = remainingDefaults(defaults, [...this.fixed.overriding, ...draft.parts]);
    if (!this.contract.hasSwitchedColumns) return remaining;
    const trial = new Placement(new Draft(this.contract, 'defaults', undefined, this.settings), [
      ...remaining,
      ...given,
    ]);
    return remaining.filter(
      (part) => !termsOf(part).some((term) => missingSwitchOf(term, draft, trial.bySite)),
    );
  }
}
