// Hints cost time to plan. SQLite's grows with each ORed range, and doubles with each group of them that is ANDed.
import { ParamError, type ParamIssue } from '../../errors.js';

const MOST_RANGES = 60;
/** What each ANDed condition after the first counts as, in ranges. */
const COST_OF_AND = 16;
const MOST_PREFILTERS = 60;

/** What filling one query has used up and found wrong so far. A condition that gets no hint finds the same rows, with no index. */
export class Tally {
  private readonly issues: ParamIssue[] = [];
  private bindings = 0;
  private patterns = 0;
  private ranges = MOST_RANGES;
  private prefilters = MOST_PREFILTERS;

  report(issue: ParamIssue): void {
    if (!this.issues.some(({ param }) => param === issue.param)) this.issues.push(issue);
  }

  throwIssues(): void {
    if (this.issues.length > 0) throw new ParamError(this.issues);
  }

  /** Returns the number of all the bindings so far. */
  countBindings(count: number): number {
    return (this.bindings += count);
  }

  /** Counts a pattern beyond ASCII, and returns the number of earlier ones. */
  countPattern(): number {
    return this.patterns++;
  }

  /** Returns true, and counts them, if there is room for hints that an index can serve. */
  takeRanges(count: number): boolean {
    if (count > this.ranges) return false;
    this.ranges -= count;
    return true;
  }

  /** The same for a hint that only saves an exact test for most rows. */
  takePrefilter(): boolean {
    return this.prefilters-- > 0;
  }

  /** Prints conditions that are joined by AND. */
  printAnded<Part, Printed>(parts: readonly Part[], print: (part: Part) => Printed): Printed[] {
    let hasHint = false;
    return parts.map((part) => {
      const before = this.ranges;
      const printed = print(part);
      if (this.ranges === before) return printed;
      if (hasHint) this.ranges -= COST_OF_AND;
      hasHint = true;
      return printed;
    });
  }
}
