// Parameters that the server sets: a template's defaults, and what `with()` fixes.
import { isTemporal, Relative } from '../conditions/field.js';
import { prune } from '../conditions/logic.js';
import type { Contract } from '../contract/contract.js';
import type { Settings } from '../contract/settings.js';
import type { Sort, Usage } from '../contract/site.js';
import { ParamError, TemplateError } from '../errors.js';
import { parseTerm } from './checking/term.js';
import { Draft, type Author, type PagingValues } from './draft.js';
import { refuseEmptyChoices } from './placement/options.js';
import { Placement } from './placement/placement.js';
import { checkReach } from './placement/reach.js';
import { parseParams } from './syntax/top-level.js';
import { termsOf, type Term, type Tree } from './tree.js';

export interface Preset {
  readonly parts: readonly Tree[];
  readonly sorts: readonly Sort[] | undefined;
  readonly paging: PagingValues | undefined;
  readonly direction?: Sort['direction'];
  /** Those of the parts that replace a default. What a request may narrow does not. */
  readonly overriding: readonly Tree[];
  /** Whether a value may be another by the next request: `last month`, or whatever a schema makes. */
  readonly isVolatile: boolean;
}

export const NO_PRESET: Preset = {
  parts: [],
  overriding: [],
  sorts: undefined,
  paging: undefined,
  isVolatile: false,
};

export const isVolatile = ({ operands, parameter }: Term) =>
  operands.some((operand) => operand instanceof Relative) ||
  parameter.usages.some(({ field }) => field.schema);

export const dependsOnZone = ({ parameter }: Term) => parameter.usages.some(({ field }) => isTemporal(field));

/** An error in the server's own parameters is the developer's, and must not reach a client as a 400. */
function asTemplateError<Result>(author: Author, parse: () => Result): Result {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof ParamError)) throw error;
    throw new TemplateError(`In ${author === 'with' ? 'with()' : 'defaults'}, ${error.message}`, {
      cause: error,
    });
  }
}

/** `earlier` is what has been fixed already. */
export function parsePreset(draft: Draft, params: unknown, earlier: readonly Tree[] = []): Preset {
  return asTemplateError(draft.author, () => {
    const { parts, sorts, paging, direction } = parseParams(draft, params);
    new Placement(draft, parts);
    if (draft.author === 'with' && !draft.issues) {
      checkReach(draft, earlier);
      refuseEmptyChoices(draft);
    }
    draft.throwIssues();
    return {
      parts,
      overriding: parts,
      sorts,
      paging,
      direction,
      isVolatile: parts.some((part) => termsOf(part).some(isVolatile)),
    };
  });
}

/** Only conditions can be joined by AND with what a request sends. */
export function checkCanNarrow({ parts, sorts, paging, direction }: Preset): void {
  const isCondition = ({ site }: Usage) => ['condition', 'fields', 'search'].includes(site.role);
  const other = parts
    .flatMap(termsOf)
    .find(
      ({ parameter: { usages } }) =>
        !usages.some(isCondition) ||
        usages.some((usage) => !isCondition(usage) && usage.site.role !== 'column'),
    );
  if (other || sorts || paging || direction)
    throw new TemplateError(
      `with(…, { narrow: true }) takes only placeholders, fields and searches, and ${other?.path ?? 'sorting or paging'} is not one. Fix it in another with()`,
    );
}

/** The same parameters with some of their values parsed again: by the clock as it is now, or in another zone. */
export function refreshed(
  preset: Preset,
  isStale: (term: Term) => boolean,
  contract: Contract,
  author: Author,
  settings: Settings,
): Preset {
  const refresh = (tree: Tree): Tree | undefined => {
    if ('parts' in tree) return tree.parts.length === 0 ? tree : prune(tree.kind, tree.parts.map(refresh));
    if ('part' in tree) {
      const part = refresh(tree.part);
      return part && { ...tree, part };
    }
    if (!isStale(tree)) return tree;
    const draft = new Draft(contract, author, undefined, { ...settings, conventions: tree.conventions });
    draft.quantified = tree.depth;
    const term = parseTerm(draft, tree.parameter, tree);
    draft.throwIssues();
    return term;
  };
  return asTemplateError(author, () => ({
    ...preset,
    parts: preset.parts.flatMap((part) => refresh(part) ?? []),
  }));
}
