import { powerSaveBlocker } from 'electron';
import type { Desktop } from '../desktop.js';
import { notify } from './notify.js';

/** A link sent to a crowd must not bury the sender in notifications. */
const QUIET_MS = 5000;

/** Keeps the machine awake while a transfer runs, and at no other time. The screen may still go dark. */
export function stayAwakeForTransfers({ server }: Desktop): void {
  let blocker: number | undefined;
  server.on('transfers', () => {
    if (server.transfers.length > 0) {
      blocker ??= powerSaveBlocker.start('prevent-app-suspension');
    } else if (blocker !== undefined) {
      powerSaveBlocker.stop(blocker);
      blocker = undefined;
    }
  });
}

export function announceDownloads({ server, show }: Desktop): void {
  const quiet = new Set<string>();
  server.on('downloaded', ({ linkId, name, client }) => {
    if (quiet.has(linkId)) return;
    quiet.add(linkId);
    setTimeout(() => quiet.delete(linkId), QUIET_MS);
    notify('Download finished', `${name} went to ${client.caller ?? client.address}.`, () =>
      show({ view: 'links' }),
    );
  });
}
