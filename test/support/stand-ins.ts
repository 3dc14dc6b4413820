import { appendFileSync, copyFileSync, chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './scratch.js';

const log = (level, text) => `2026-01-05T10:00:00Z ${level} ${text}`;

/** What the real programs print. */
export const CLOUDFLARED = {
  banner: (name) => [
    log('INF', 'Requesting new quick Tunnel on trycloudflare.com...'),
    log(
      'INF',
      '|  Your quick Tunnel has been created! Visit it at (it may take some time to be reachable):  |',
    ),
    log('INF', `|  https://${name}.trycloudflare.com                                  |`),
  ],
  registered: (index) => log('INF', `Registered tunnel connection connIndex=${index} event=0 protocol=quic`),
  lost: (index) =>
    log('WRN', `Connection terminated error="timeout: no recent network activity" connIndex=${index}`),
  forgotten: log(
    'ERR',
    'Register tunnel error from server side error="Unauthorized: Tunnel not found" connIndex=0',
  ),
  requestFailed: (url) =>
    log('ERR', `Request failed error="context canceled" connIndex=0 dest=${url} type=http`),
  offline:
    'failed to request quick Tunnel: Post "https://api.trycloudflare.com/tunnel": dial tcp: no such host',
};
export const TAILSCALE = {
  up: [
    'Available on the internet:',
    '',
    'https://desk.tail1234.ts.net/',
    '|-- proxy http://127.0.0.1:3000',
    '',
  ],
  notEnabled: [
    'Funnel is not enabled on your tailnet.',
    'To enable, visit:',
    '',
    '   https://login.tailscale.com/f/funnel?node=n1',
  ],
  denied: 'sending serve config: Access denied: serve config denied',
};

/**
 * A program called `name` that prints what it is told to and opens no connection.
 * Its folder's name would not survive a shell.
 */
export function standIn(name) {
  const folder = scratchFolder("lapse $x; it's ");
  const executable = join(folder, name);
  copyFileSync(join(import.meta.dirname, '../fixtures/tunnels/stand-in.cjs'), executable);
  chmodSync(executable, 0o755);
  for (const file of ['script', 'runs']) writeFileSync(join(folder, file), '');
  const append = (step) => appendFileSync(join(folder, 'script'), `${JSON.stringify(step)}\n`);
  return {
    folder,
    settings: { enabled: true, program: name, executable },
    say: (...lines) => lines.flat().forEach((line) => append({ line })),
    exit: () => append({ exit: 1 }),
    /** Each start so far: its `args`, its `pid`, and the pid of a `helper` that it started. */
    runs: () => readFileSync(join(folder, 'runs'), 'utf8').split('\n').slice(0, -1).map(JSON.parse),
  };
}
