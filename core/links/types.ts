import type { ShareSummary } from '../shares/types.js';

export const LINK_STATES = ['live', 'not-yet', 'expired', 'revoked', 'used-up'] as const;
export type LinkState = (typeof LINK_STATES)[number];

/**
 * Where a link's files come from: `personal` from the sender's disk, `pasted` from a copy that Lapse keeps,
 * `api` from below the root by way of the API, and `root` from the path in a token that a `root` key signed.
 */
export type LinkOrigin = 'personal' | 'pasted' | 'api' | 'root';

export const MAX_PASTED_BYTES = 100_000_000;

/** A link's row. Times are epoch milliseconds. */
export interface Link extends ShareSummary {
  id: string;
  keyId: string;
  token: string;
  origin: LinkOrigin;
  /** The real paths that the sender chose; for a `root` link, its one path below the root. */
  paths: string[];
  sender: string;
  createdAt: number;
  notBefore: number | null;
  expiresAt: number;
  revokedAt: number | null;
  maxDownloads: number | null;
  /** Grants spent. */
  downloads: number;
  passwordHash: string | null;
  recipients: string[];
  /** Rises when the password or the recipients change, which ends the grants given before. */
  guardVersion: number;
}

/** A link as it may be shown to its sender. */
export interface LinkView extends Omit<Link, 'keyId' | 'passwordHash' | 'guardVersion'> {
  url: string;
  state: LinkState;
  hasPassword: boolean;
}

export interface LinkQuery {
  /** Part of a name or a recipient, or a whole id. */
  search?: string;
  states?: readonly LinkState[];
  origins?: readonly LinkOrigin[];
  keyId?: string;
  /** The id of the last link of the page before. */
  after?: string;
  offset?: number;
  limit?: number;
}

/** Who made a request. */
export interface Client {
  address: string;
  agent: string;
  /** The name that a recipient proved. */
  caller?: string | null;
}

export type EventOutcome = 'viewed' | 'refused' | 'mailed' | 'mail-failed';

export interface Activity extends Client {
  at: number;
  /** A download is `unfinished` both while it runs and after it broke off. */
  outcome: 'finished' | 'unfinished' | EventOutcome;
  /** Set on downloads, to match them with running transfers. */
  grantId: string | null;
  bytes: number;
  reason: string | null;
}
