import { unreachable } from '../errors.js';
import type { Condition, Group, Native, Not } from './condition.js';
import { prune, pruneNot } from './logic.js';

/** A condition as the developer wrote it, with holes for a request to fill. */
export type WrittenCondition =
  { readonly kind: 'site'; readonly site: number } | Group<WrittenCondition> | Not<WrittenCondition> | Native;

/** What a request put into each hole, by site number. */
export type ConditionsBySite = readonly (Condition | undefined)[];

/** Fills the holes and prunes what is absent. `fillNative` gives `undefined` for content that dropped out. */
export function fillWritten(
  written: WrittenCondition,
  bySite: ConditionsBySite,
  fillNative: (content: unknown) => unknown,
): Condition | undefined {
  switch (written.kind) {
    case 'site':
      return bySite[written.site];
    case 'all':
    case 'any':
      return prune(
        written.kind,
        written.parts.map((part) => fillWritten(part, bySite, fillNative)),
      );
    case 'not':
      return pruneNot(fillWritten(written.part, bySite, fillNative));
    case 'native': {
      const content = fillNative(written.content);
      return content === undefined ? undefined : { kind: 'native', content };
    }
    default:
      return unreachable(written);
  }
}
