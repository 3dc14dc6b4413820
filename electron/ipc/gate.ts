import { ipcMain, type IpcMainInvokeEvent, type WebContents } from 'electron';
import { isLapseError, LapseError, messageOf } from '../../core/errors.js';
import type { Desktop } from '../desktop.js';
import { CALL_CHANNEL, EVENT_CHANNEL, type Failure, type Reply } from './bridge.js';
import type { Call } from './call.js';
import type { EventName, Events } from './events.js';

export function toFailure(error: unknown): Failure {
  return { code: isLapseError(error) ? error.code : 'internal', message: messageOf(error) };
}

/**
 * The one way from the window into main. Only the top frame of the app's own window gets through, only to a
 * call in the contract, and only with input that fits that call's schema.
 */
export function openGate(ownContents: () => WebContents | undefined, desktop: () => Promise<Desktop>): void {
  async function answer({ senderFrame }: IpcMainInvokeEvent, name: unknown, input: unknown): Promise<unknown> {
    if (!senderFrame || senderFrame !== ownContents()?.mainFrame) {
      throw new LapseError('forbidden', 'Only the window of Lapse may ask this.');
    }
    const calls: Record<string, Call> = (await import('./contract.js')).calls;
    const found = typeof name === 'string' && Object.hasOwn(calls, name) ? calls[name] : undefined;
    if (!found) throw new LapseError('not_found', 'The window asked for something that Lapse does not offer.');
    return found.run(input, await desktop());
  }

  ipcMain.handle(CALL_CHANNEL, (event, name: unknown, input: unknown) =>
    answer(event, name, input).then(
      (value): Reply => ({ value }),
      (error: unknown): Reply => ({ failure: toFailure(error) }),
    ),
  );
}

export function sendEvent<Name extends EventName>(contents: WebContents, name: Name, payload: Events[Name]): void {
  contents.send(EVENT_CHANNEL, name, payload);
}
