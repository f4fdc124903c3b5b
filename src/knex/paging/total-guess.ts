const FEW_ROWS = 2_000;
const PAGES_TO_SEE = 8;

/** What the earlier pages of one shape say about the best way to the next one's total. It bears on speed only. */
export class TotalGuess {
  /** Whether the last page showed where the rows end, as the next then may. */
  wasLast = false;
  private smallTotals = 0;

  /**
   * Whether every total so far has been small. A window function can then count in the page's own query, which
   * saves a round trip; on many rows it would cost the page its index.
   */
  get isSmall(): boolean {
    return this.smallTotals >= PAGES_TO_SEE;
  }

  saw(total: number): void {
    this.smallTotals = total > FEW_ROWS ? -Infinity : this.smallTotals + 1;
  }
}
