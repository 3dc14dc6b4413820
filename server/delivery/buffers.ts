const LARGE_BYTES = 256 * 2 ** 10;
const SMALL_BYTES = 64 * 2 ** 10;
/** Large buffers in use at once. A slow client keeps its buffer for long, so those beyond get small ones. */
const MAX_LARGE = 128;
/** Unused buffers kept of each size. */
const MAX_SPARE = 64;

/** Lends buffers for one piece of a transfer. Nobody ever waits for one, so slow clients cannot starve the others. */
export class BufferPool {
  private readonly large: Buffer[] = [];
  private readonly small: Buffer[] = [];
  private largeLent = 0;

  /** A buffer for up to `wanted` bytes. It may be shorter or longer, and holds bytes of earlier transfers. */
  take(wanted: number): Buffer {
    if (wanted <= SMALL_BYTES || this.largeLent >= MAX_LARGE) {
      return this.small.pop() ?? Buffer.allocUnsafeSlow(SMALL_BYTES);
    }
    this.largeLent++;
    return this.large.pop() ?? Buffer.allocUnsafeSlow(LARGE_BYTES);
  }

  /** `reusable` is false after a write that did not finish, since the system may still be sending from the buffer. */
  give(buffer: Buffer, reusable: boolean): void {
    const spare = buffer.length === LARGE_BYTES ? this.large : this.small;
    if (spare === this.large) this.largeLent--;
    if (reusable && spare.length < MAX_SPARE) spare.push(buffer);
  }
}
