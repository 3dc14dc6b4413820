import * as fs from 'node:fs';
import { promisify } from 'node:util';

/** A call that takes longer than this waited for a disk or a network. */
const SLOW_MS = 2;
/** After a slow call, this many times its length is spent on the thread pool. */
const BACK_OFF = 20;

let pooledUntil = 0;

/**
 * A call that the kernel answers from its cache costs far less than the trip through Node's thread pool, so calls are
 * made directly while they are quick. A slow one sends those after it to the pool, so that a slow disk holds the event
 * loop for about a twentieth of the time.
 */
function adaptive<Args extends unknown[], Result>(
  direct: (...args: Args) => Result,
  pooled: (...args: Args) => Promise<Result>,
): (...args: Args) => Promise<Result> {
  return async (...args) => {
    const start = performance.now();
    if (start < pooledUntil) return pooled(...args);
    try {
      return direct(...args);
    } finally {
      const took = performance.now() - start;
      if (took > SLOW_MS) pooledUntil = start + took * BACK_OFF;
    }
  };
}

const pooledRead = promisify(fs.read);

export const open = adaptive<[string, number], number>(fs.openSync, promisify(fs.open));
export const close = adaptive((fd: number) => fs.closeSync(fd), promisify(fs.close));
export const fstat = adaptive<[number], fs.Stats>(fs.fstatSync, promisify(fs.fstat));
export const lstat = adaptive<[string], fs.Stats>((path) => fs.lstatSync(path), fs.promises.lstat);
export const readlink = adaptive(
  (path: string) => fs.readlinkSync(path),
  (path) => fs.promises.readlink(path),
);
export const realpath = adaptive(
  (path: string) => fs.realpathSync.native(path),
  (path) => fs.promises.realpath(path),
);
export const read = adaptive(
  (fd: number, buffer: Buffer, position: number) => fs.readSync(fd, buffer, 0, buffer.length, position),
  async (fd, buffer, position) => (await pooledRead(fd, buffer, 0, buffer.length, position)).bytesRead,
);
