// Hints cost time to plan. SQLite's grows with each ORed range, and doubles with each group of them that is ANDed.

const MOST_RANGES = 60;
/** What each ANDed condition after the first counts as, in ranges. */
const COST_OF_AND = 16;
const MOST_PREFILTERS = 60;

/** The hints that one query may still have. A condition with no hint finds the same rows, with no index. */
export class HintBudget {
  private ranges = MOST_RANGES;
  private prefilters = MOST_PREFILTERS;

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
