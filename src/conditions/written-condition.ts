import { unreachable } from '../errors.js';
import type { Condition, Group, Native } from './condition.js';
import { prune, pruneNot } from './logic.js';

/** A condition as the developer wrote it, with sites for a request to fill. `Fixed` is the rest, in the target's form. */
export type WrittenCondition<Fixed> =
  | { readonly kind: 'site'; readonly site: number; readonly whenAbsent?: Native<Fixed> | undefined }
  | { readonly kind: Group['kind']; readonly parts: readonly WrittenCondition<Fixed>[] }
  | { readonly kind: 'not'; readonly part: WrittenCondition<Fixed> }
  | { readonly kind: 'choice'; readonly site: number; readonly options: readonly WrittenCondition<Fixed>[] }
  | Native<Fixed>;

/** The chosen options of a choice of conditions, joined by AND. */
export function chosenIn<Fixed>(
  { site, options }: WrittenCondition<Fixed> & { kind: 'choice' },
  bySite: ConditionsBySite,
): WrittenCondition<Fixed> {
  return { kind: 'all', parts: picksAt(bySite, site)?.map((pick) => options[pick]!) ?? [] };
}

/** What a request put at each site, by the site's number. */
export type ConditionsBySite = readonly (Condition | undefined)[];

export function picksAt(bySite: ConditionsBySite, site: number): readonly number[] | undefined {
  const filled = bySite[site];
  return filled?.kind === 'picks' ? filled.picks : undefined;
}

/** Fills the sites and prunes what is absent. `fillFixed` returns `undefined` for what has dropped out. */
export function fillWritten<Fixed, Content>(
  written: WrittenCondition<Fixed>,
  bySite: ConditionsBySite,
  fillFixed: (fixed: Fixed) => Content | undefined,
): Condition<Content> | undefined {
  switch (written.kind) {
    case 'site':
      return (
        bySite[written.site] ?? (written.whenAbsent && fillWritten(written.whenAbsent, bySite, fillFixed))
      );
    case 'all':
    case 'any':
      return prune(
        written.kind,
        written.parts.map((part) => fillWritten(part, bySite, fillFixed)),
      );
    case 'choice':
      return fillWritten(chosenIn(written, bySite), bySite, fillFixed);
    case 'not':
      return pruneNot(fillWritten(written.part, bySite, fillFixed));
    case 'native': {
      const content = fillFixed(written.content);
      return content === undefined ? undefined : { kind: 'native', content };
    }
    default:
      return unreachable(written);
  }
}
