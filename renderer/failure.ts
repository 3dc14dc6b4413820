import { isLapseError, messageOf } from '../core/errors.js';
import type { Failure } from '../electron/ipc/bridge.js';

export type { Failure };

export function toFailure(error: unknown): Failure {
  return { code: isLapseError(error) ? error.code : 'internal', message: messageOf(error) };
}
