/** What a home adds to an inspection: its keys and its links. Nothing here makes a key or fails the inspection. */
import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../errors.js';
import { algorithmsFor } from '../keys/jwk.js';
import type { Lapse } from '../lapse.js';
import { lookUpLink } from '../links/lookup.js';
import { linkState, OPEN_STATES } from '../links/state.js';
import type { Decoded } from './decode.js';
import type { OwnLink } from './report.js';
import { algorithmOf, keyNamedBy } from './signature.js';
import type { TriedKey } from './verify.js';

/** Resolves to undefined where there is no home yet. */
export type OpenHome = () => Lapse | undefined | Promise<Lapse | undefined>;

export interface Stored {
  keys: TriedKey[];
  link?: OwnLink;
  /** Why some or all of the keys could not be tried. */
  problem?: string;
}

export function readStored(decoded: Decoded, open: OpenHome | undefined, patienceMs?: number): Promise<Stored> {
  const reading = read(decoded, open);
  if (patienceMs === undefined) return reading;
  const unanswered: Stored = { keys: [], problem: 'The keychain has not answered. Unlock it, and paste again.' };
  return Promise.race([reading, setTimeout(patienceMs, unanswered, { ref: false })]);
}

async function read(decoded: Decoded, open: OpenHome | undefined): Promise<Stored> {
  const stored: Stored = { keys: [] };
  const alg = algorithmOf(decoded);
  try {
    const lapse = alg && (await open?.());
    if (!lapse) return stored;
    // Only a secret that could have signed this token is worth a prompt to unlock the keychain.
    const candidates = lapse.keyring
      .list()
      .filter(
        (key) =>
          key.name === keyNamedBy(decoded) || algorithmsFor(key.publicJwk ?? { kty: 'oct' }).includes(alg),
      );
    const reads = candidates.map(async (key) => ({ ...key, jwk: await lapse.keyring.verifier(key) }));
    for (const result of await Promise.allSettled(reads)) {
      if (result.status === 'fulfilled') stored.keys.push(result.value);
      else stored.problem ??= messageOf(result.reason);
    }
    if (stored.problem === undefined) stored.link = await ownLink(lapse, decoded.token);
  } catch (error) {
    stored.problem = messageOf(error);
  }
  return stored;
}

async function ownLink(lapse: Lapse, token: string): Promise<OwnLink | undefined> {
  const signed = await lookUpLink(lapse, token);
  if (!signed) return undefined;
  const { claims, link } = signed;
  const state = link ? linkState(link, lapse.now()) : 'unknown';
  return {
    id: claims.id,
    name: link?.name ?? claims.file,
    paths: link?.paths ?? [],
    state,
    downloads: link?.downloads ?? 0,
    maxDownloads: link?.maxDownloads ?? undefined,
    stored: lapse.store.links.get(claims.id) !== undefined,
    // A link that is used up may still have a transfer running, which revoking cuts.
    revocable: state !== 'unknown' && (OPEN_STATES.includes(state) || state === 'used-up'),
  };
}
