export type Batch = Record<string, unknown>[];

/** Large enough that the round trips do not count, and small enough to keep memory flat. */
export const BATCH_ROWS = 2_000;

/** Hands batches of rows from a driver to a loop. The driver stays at most one batch ahead. */
export class BatchQueue {
  /** Whether the loop has ended. The driver then only has to leave its connection usable. */
  isClosed = false;
  private readonly batches: Batch[] = [];
  private isComplete = false;
  private holdsDriverBack = true;
  private wakeLoop: () => void = () => {};
  private wakeDriver: () => void = () => {};

  /** Resolves when the driver may go on. */
  async put(batch: Batch): Promise<void> {
    if (this.isClosed || batch.length === 0) return;
    this.batches.push(batch);
    this.wakeLoop();
    if (this.holdsDriverBack) await new Promise<void>((resolve) => (this.wakeDriver = resolve));
  }

  /** Has the driver read all that is left, so that its connection can take another query. */
  takeAll(): void {
    this.holdsDriverBack = false;
    this.wakeDriver();
  }

  /** Says that no more batches will come. */
  complete(): void {
    this.isComplete = true;
    this.wakeLoop();
  }

  close(): void {
    this.isClosed = true;
    this.takeAll();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Batch, void, undefined> {
    while (this.batches.length > 0 || !this.isComplete) {
      const batch = this.batches.shift();
      if (!batch) await new Promise<void>((resolve) => (this.wakeLoop = resolve));
      else {
        this.wakeDriver();
        yield batch;
      }
    }
  }
}
