import type { FileHandle } from 'node:fs/promises';
import { openTemporaryFile } from './temporary-file.js';

const MOST_IN_MEMORY = 1 << 20;
const READ_SIZE = 1 << 16;

/**
 * Holds the bytes that a client has not read yet: the first megabyte in memory, and the rest in a temporary file. So the
 * database is read at its own speed. With no file, the writer has to wait for the reader.
 */
export class Spool {
  private readonly memory: Uint8Array[] = [];
  private inMemory = 0;
  private file: Promise<FileHandle | undefined> | undefined = undefined;
  /** The part of the file that has not been read. It follows all that is in memory. */
  private start = 0;
  private end = 0;
  private isComplete = false;
  private failure: { error: unknown } | undefined = undefined;
  private waiting: (() => void)[] = [];

  /** Whether it has been closed, so that nothing more is wanted. */
  get isClosed(): boolean {
    return this.failure !== undefined;
  }

  /** One write must end before the next starts. */
  async write(bytes: Uint8Array): Promise<void> {
    const isBehind = this.start < this.end || this.inMemory >= MOST_IN_MEMORY;
    const file = isBehind && !this.isClosed ? await (this.file ??= openTemporaryFile()) : undefined;
    while (!file && this.inMemory >= MOST_IN_MEMORY && !this.isClosed) await this.nextChange();
    if (this.isClosed) return;
    if (file) {
      for (let done = 0; done < bytes.length;)
        done += (await file.write(bytes, done, bytes.length - done, this.end + done)).bytesWritten;
      this.end += bytes.length;
    } else {
      this.memory.push(bytes);
      this.inMemory += bytes.length;
    }
    this.notify();
  }

  /** Says that all has been written. */
  complete(): void {
    this.isComplete = true;
    this.notify();
  }

  /** Returns `undefined` after the last bytes. It throws once the spool is closed. */
  async read(): Promise<Uint8Array | undefined> {
    while (!this.failure && this.memory.length === 0 && this.start === this.end && !this.isComplete)
      await this.nextChange();
    if (this.failure) throw this.failure.error;
    const bytes = this.memory.shift();
    if (!bytes) return this.start < this.end ? this.readFile() : undefined;
    this.inMemory -= bytes.length;
    this.notify();
    return bytes;
  }

  /** Frees the memory and the file. `error` is what a later read throws. */
  close(error: unknown): void {
    if (this.failure) return;
    this.failure = { error };
    this.memory.length = 0;
    // The file stays open until its last read or write has ended.
    void this.file?.then((file) => file?.close()).catch(() => undefined);
    this.notify();
  }

  private async readFile(): Promise<Uint8Array> {
    const bytes = new Uint8Array(Math.min(READ_SIZE, this.end - this.start));
    const { bytesRead } = await (await this.file)!.read(bytes, 0, bytes.length, this.start);
    this.start += bytesRead;
    return bytes.subarray(0, bytesRead);
  }

  private nextChange(): Promise<void> {
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  private notify(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}
