/** The reader of the output has gone, as `head` does when it has enough. */
export class OutputClosed extends Error {}

/** Waits until the text has been taken, so that a slow reader holds the rows back. */
export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) =>
    process.stdout.write(text, (error) => {
      if (!error) return resolve();
      reject((error as NodeJS.ErrnoException).code === 'EPIPE' ? new OutputClosed() : error);
    }),
  );
}

/** A control character from a row could move the cursor, or send a command to the terminal. */
export const withoutControls = (text: string) =>
  text.replace(/[\t\r\n]+/g, ' ').replace(/\p{Cc}/gu, '\ufffd');

const PROGRESS_MS = 250;

/** Shows the number of rows so far, on a terminal only. A short export ends before it shows anything. */
export class Progress {
  private rows = 0;
  private isShown = false;
  private readonly started = Date.now();
  private lastShown = this.started;
  private readonly timer = process.stderr.isTTY ? setInterval(() => this.show(), PROGRESS_MS) : undefined;

  /** A synchronous driver gives the timer no chance to run. */
  add(rows: number): void {
    this.rows += rows;
    if (this.timer && Date.now() - this.lastShown >= PROGRESS_MS) this.show();
  }

  clear(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K');
    this.isShown = false;
  }

  stop(): void {
    clearInterval(this.timer);
    this.clear();
  }

  private show(): void {
    this.lastShown = Date.now();
    const seconds = Math.round((this.lastShown - this.started) / 1000);
    process.stderr.write(`\r${this.rows.toLocaleString('en')} rows in ${seconds} s\x1b[K`);
    this.isShown = true;
  }
}
