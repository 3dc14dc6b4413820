import type { ErrorCode } from '../../core/errors.js';

export const CALL_CHANNEL = 'lapse:call';
export const EVENT_CHANNEL = 'lapse:event';

/** An error as the window gets it. A thrown one would lose its code on the way. */
export interface Failure {
  code: ErrorCode | 'internal';
  message: string;
}

export type Reply = { value: unknown } | { failure: Failure };

/** All that the preload gives the page, as `window.lapse`. renderer/bridge.ts puts the contract's types on it. */
export interface Bridge {
  platform: string;
  invoke: (name: string, input: unknown) => Promise<Reply>;
  /** Shares dropped or pasted files. The page never names a path itself, so it cannot share one of its own choosing. */
  shareFiles: (files: File[], options: unknown) => Promise<Reply>;
  listen: (listener: (name: string, payload: unknown) => void) => void;
}
