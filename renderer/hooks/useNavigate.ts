import { createContext, use } from 'react';
import type { Destination } from '../../electron/ipc/events.js';

export const NavigateContext = createContext<(destination: Destination) => void>(() => undefined);

/** Goes to another view, or to a page of Settings. */
export function useNavigate(): (destination: Destination) => void {
  return use(NavigateContext);
}
