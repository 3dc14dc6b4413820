import type { Destination, EventName, Events } from './ipc/events.js';

/** The running app, as calls from the window and items of the tray see it. */
export interface Desktop {
  /** Tells the window, if it is open. */
  emit: <Name extends EventName>(name: Name, payload: Events[Name]) => void;
  /** Opens the window or brings it to the front. */
  show: (destination?: Destination) => void;
}
