import { useSyncExternalStore } from 'react';
import { messageOf } from '../../core/errors.js';

let message: string | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;
const listeners = new Set<() => void>();

function show(text: string | undefined): void {
  message = text;
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Confirms a small action at the foot of the window, for about as long as it takes to read. */
export function toast(text: string): void {
  clearTimeout(timer);
  show(text);
  timer = setTimeout(() => show(undefined), 1500 + text.length * 50);
}

export function toastError(error: unknown): void {
  toast(messageOf(error));
}

export function Toasts() {
  const text = useSyncExternalStore(subscribe, () => message);
  return (
    <div className="toasts" role="status">
      {text && <p className="toast">{text}</p>}
    </div>
  );
}
