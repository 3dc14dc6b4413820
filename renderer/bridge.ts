import { LapseError } from '../core/errors.js';
import type { Bridge, Reply } from '../electron/ipc/bridge.js';
import type { CallInput, CallName, CallOutput } from '../electron/ipc/contract.js';
import type { EventName, Events } from '../electron/ipc/events.js';

declare global {
  interface Window {
    lapse: Bridge;
  }
}

export const isMac = window.lapse.platform === 'darwin';

function unwrap(reply: Reply): unknown {
  if ('value' in reply) return reply.value;
  const { code, message } = reply.failure;
  throw code === 'internal' ? new Error(message) : new LapseError(code, message);
}

export async function invokeWith<Name extends CallName>(name: Name, input: CallInput<Name>): Promise<CallOutput<Name>> {
  return unwrap(await window.lapse.invoke(name, input)) as CallOutput<Name>;
}

/** Asks main. A refusal arrives as the LapseError that main threw. A call without input takes none. */
export const invoke = invokeWith as <Name extends CallName>(
  name: Name,
  ...input: undefined extends CallInput<Name> ? [CallInput<Name>?] : [CallInput<Name>]
) => Promise<CallOutput<Name>>;

const events = new EventTarget();
window.lapse.listen((name, detail) => events.dispatchEvent(new CustomEvent(name, { detail })));

/** Listens to main until the returned function is called. */
export function subscribe<Name extends EventName>(name: Name, listener: (payload: Events[Name]) => void): () => void {
  const onEvent = (event: Event) => listener((event as CustomEvent<Events[Name]>).detail);
  events.addEventListener(name, onEvent);
  return () => events.removeEventListener(name, onEvent);
}
