import { unreachable } from '../errors.js';
import type { Condition, Group, Native, Not } from './condition.js';
import { prune, pruneNot } from './logic.js';

/** A condition as the developer wrote it, with holes for a request to fill. */
export type Outline =
  { readonly kind: 'hole'; readonly site: number } | Group<Outline> | Not<Outline> | Native;

/** What a request put into each hole, by site number. */
export type Holes = readonly (Condition | undefined)[];

/** Fills the holes and prunes what is absent. `fillNative` gives `undefined` for content that dropped out. */
export function fillOutline(
  outline: Outline,
  holes: Holes,
  fillNative: (content: unknown) => unknown,
): Condition | undefined {
  switch (outline.kind) {
    case 'hole':
      return holes[outline.site];
    case 'all':
    case 'any':
      return prune(
        outline.kind,
        outline.parts.map((part) => fillOutline(part, holes, fillNative)),
      );
    case 'not':
      return pruneNot(fillOutline(outline.part, holes, fillNative));
    case 'native': {
      const content = fillNative(outline.content);
      return content === undefined ? undefined : { kind: 'native', content };
    }
    default:
      return unreachable(outline);
  }
}
