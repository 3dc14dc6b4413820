import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../../core/errors.js';
import { printable } from '../../core/format.js';
import type { TunnelSettings } from '../../core/reach/tunnel-settings.js';
import type { TunnelProgram, TunnelState } from '../../core/reach/types.js';
import { runChild } from './tunnel-child.js';
import { cloudflaredDriver } from './tunnel-cloudflared.js';
import type { TunnelDriver, TunnelRun, TunnelTarget } from './tunnel-driver.js';
import { chooseProgram, locateProgram } from './tunnel-programs.js';
import { sshDriver } from './tunnel-ssh.js';
import { tailscaleDriver } from './tunnel-tailscale.js';

export interface Tunnel {
  /** Cuts short the wait before the next try: after a network change, or when the user has mended something. */
  retryNow(): void;
  /** Resolves once no child is left. `onState` is not called again. */
  stop(): Promise<void>;
}

interface Outcome {
  message: string;
  needsUser?: boolean;
}

const DRIVERS: Record<TunnelProgram, TunnelDriver> = {
  ssh: sshDriver,
  cloudflared: cloudflaredDriver,
  tailscale: tailscaleDriver,
};

const CONNECT_MS = 60_000;
/** A tunnel that held this long starts its back-off afresh. */
const STABLE_MS = 30_000;
/** Rare enough that refused logins do not get this computer banned by the host. */
const NEEDS_USER_MS = 300_000;

/** The wait after some failures in a row: 1 s, doubling to a minute, less up to a quarter at random. */
export function backOff(failures: number, random = Math.random()): number {
  return Math.min(1000 * 2 ** failures, 60_000) * (1 - random / 4);
}

/**
 * The header in which a tunnel's far end names the real client; its last entry is the one to believe.
 * A bare `ssh -R` passes on whatever the client wrote, so there no header counts.
 */
export function tunnelTrust(settings: TunnelSettings): {
  clientHeader?: 'cf-connecting-ip' | 'x-forwarded-for';
} {
  const program = chooseProgram(settings);
  if (program === 'cloudflared') return { clientHeader: 'cf-connecting-ip' };
  if (program === 'tailscale' || (program === 'ssh' && settings.behind_proxy)) {
    return { clientHeader: 'x-forwarded-for' };
  }
  return {};
}

/** Runs the tunnel's program, and runs it again whenever it ends. Never throws: trouble arrives as a state. */
export function startTunnel(
  settings: TunnelSettings,
  target: TunnelTarget,
  onState: (state: TunnelState) => void,
): Tunnel {
  const stopping = new AbortController();
  const { signal } = stopping;
  let waiting = new AbortController();
  let reported = '';
  let upSince: number | undefined;

  function report(state: TunnelState): void {
    if (state.status === 'up') upSince ??= Date.now();
    if (signal.aborted || JSON.stringify(state) === reported) return;
    reported = JSON.stringify(state);
    onState({ ...state, program: chosen });
  }

  // Settled once, so that a program that is installed later never runs under another's `tunnelTrust`.
  const chosen = chooseProgram(settings);

  async function attempt(): Promise<Outcome> {
    const { program, file } = locateProgram({ ...settings, program: chosen }, chosen ? undefined : {});
    const run = await DRIVERS[program](settings, target, (args) => ask(file, args, signal));
    signal.throwIfAborted();
    return follow(program, file, run, signal, report);
  }

  async function supervise(): Promise<void> {
    report({ status: 'connecting' });
    for (let failures = 0; !signal.aborted; failures++) {
      const { message, needsUser } = await attempt().catch((error: unknown) => ({
        message: messageOf(error),
        needsUser: true,
      }));
      if (Date.now() - (upSince ?? Infinity) > STABLE_MS) failures = 0;
      upSince = undefined;
      waiting = new AbortController();
      report({ status: needsUser ? 'failed' : 'retrying', message, resting: true });
      await pause(needsUser ? NEEDS_USER_MS : backOff(failures));
    }
  }

  async function pause(ms: number): Promise<void> {
    if (signal.aborted) return;
    await delay(ms, undefined, { signal: waiting.signal }).catch(() => report({ status: 'connecting' }));
  }

  const done = supervise();
  return {
    retryNow: () => waiting.abort(),
    stop() {
      stopping.abort();
      waiting.abort();
      return done;
    },
  };
}

async function ask(file: string, args: string[], signal: AbortSignal): Promise<string[]> {
  const lines: string[] = [];
  const { ended, stop } = runChild(file, args, (line) => lines.push(line));
  const deadline = setTimeout(stop, CONNECT_MS);
  signal.addEventListener('abort', stop);
  await ended;
  clearTimeout(deadline);
  signal.removeEventListener('abort', stop);
  return lines;
}

/** Follows one run to its end, and says why it ended. */
async function follow(
  program: TunnelProgram,
  file: string,
  run: TunnelRun,
  signal: AbortSignal,
  report: (state: TunnelState) => void,
): Promise<Outcome> {
  const over = new AbortController();
  let outcome: Outcome | undefined;
  let remark = '';

  function giveUp(reason: Outcome): void {
    outcome ??= reason;
    stop();
  }

  async function announce(base: string, message?: string): Promise<void> {
    const url = base.replace(/\/+$/, '');
    remark = '';
    report({ status: 'up', url, ...(message && { message }) });
    const caveat = await run.verify?.(url, over.signal);
    if (caveat && !over.signal.aborted) report({ status: 'up', url, message: caveat });
  }

  const { ended, stop } = runChild(file, run.args, (line) => {
    const event = outcome || !line.trim() ? undefined : run.read(line);
    if (event?.type === 'up' || event?.type === 'waiting') clearTimeout(deadline);
    if (event?.type === 'up') void announce(event.url, event.message);
    if (event?.type === 'down') report({ status: 'retrying', message: event.message });
    if (event?.type === 'waiting') report({ status: 'failed', message: quote(event.message) });
    if (event?.type === 'broken') giveUp(event);
    if (event?.type === 'remark') remark = quote(event.message);
  });
  const deadline = setTimeout(
    () => giveUp({ message: `${program} did not connect within a minute. Check the network.` }),
    CONNECT_MS,
  );
  signal.addEventListener('abort', stop);
  const failure = await ended;
  over.abort();
  clearTimeout(deadline);
  signal.removeEventListener('abort', stop);

  if (failure)
    return {
      message: `${program} could not be started (${failure.message}). Reinstall it.`,
      needsUser: true,
    };
  return outcome ?? { message: remark ? `${program} stopped: ${remark}` : `${program} stopped.` };
}

/** A program's own words, made fit for a log: short, printable and without a link. */
function quote(line: string): string {
  return printable(line.trim().replace(/\/(resource|file)\/\S+/g, '/$1/…')).slice(0, 300);
}
