import type { Config } from '../config/schema.js';
import { LapseError } from '../errors.js';

/** Who an authenticator found a request to come from. */
export interface Caller {
  /** For the activity list. */
  name: string;
  /** Each recipient that this caller counts as, in the form that {@link parseRecipients} gives. */
  identities: string[];
}

/** Reads what the sender typed into the form that is stored. Refuses a recipient that cannot work yet. */
export function parseRecipients(typed: string[], config: Config): string[] {
  if (typed.length > 0 && !config.mail) {
    throw new LapseError('not_configured', 'Mail is not set up. Add a mail block to config.yaml.');
  }
  return [...new Set(typed.map((recipient) => recipient.trim().toLowerCase()))];
}

export function isRecipient(caller: Caller, recipients: string[]): boolean {
  return caller.identities.some((identity) => recipients.includes(identity));
}
