/** Key management as Settings and `lapse keys` both offer it. */
import type { JWK } from 'jose';
import { LapseError } from '../errors.js';
import { plural } from '../format.js';
import { isAlgorithm, type Algorithm } from '../tokens/algorithms.js';
import { toDidKey, toPez } from '../tokens/multicipher-id.js';
import { privateKeyOf, publicKeyOf, secretBytes } from './jwk.js';
import type { Keyring } from './keyring.js';
import { onlyKey } from './material.js';
import type { Key, KeyUse } from './types.js';

export const EXPORT_FORMATS = ['jwk', 'pem', 'base64', 'hex'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

/** A key as it may be shown. It holds no secret. */
export interface KeyView {
  name: string;
  use: KeyUse;
  alg: Algorithm;
  kind: 'secret' | 'pair' | 'public';
  signsLinks: boolean;
  liveLinks: number;
  /** Absent for a key that `config.yaml` names. */
  createdAt?: number;
  retiredAt?: number;
  configured: boolean;
  pez?: string;
  didKey?: string;
}

export function viewKey(keyring: Keyring, key: Key): KeyView {
  const { name, use, alg, publicJwk, retiredAt, configured = false } = key;
  return {
    ...{ name, use, alg, retiredAt, configured },
    kind: !publicJwk ? 'secret' : key.hasSecret ? 'pair' : 'public',
    signsLinks: key.id === keyring.currentSigningKey()?.id,
    liveLinks: keyring.liveLinks(key),
    createdAt: configured ? undefined : key.createdAt,
    ...(publicJwk?.crv === 'Ed25519' && { pez: toPez(publicJwk), didKey: toDidKey(publicJwk) }),
  };
}

export function listKeys(keyring: Keyring): KeyView[] {
  return keyring.list().map((key) => viewKey(keyring, key));
}

/** Stores the one key in `keys`. Unless `alg` is given, a JWK's own `alg` holds, or else the usual one for its type. */
export async function importKey(
  keyring: Keyring,
  keys: JWK[],
  wanted: { name?: string; use: KeyUse; alg?: Algorithm; allowWeak?: boolean },
): Promise<KeyView> {
  const { kid: _kid, x5t: _x5t, alg: ownAlg, use: ownUse, ...jwk } = onlyKey(keys);
  if (ownUse === 'enc') throw new LapseError('invalid_key', 'This key is for encryption. Import a signing key.');
  const alg = wanted.alg ?? (isAlgorithm(ownAlg) ? ownAlg : undefined);
  return viewKey(keyring, await keyring.import({ ...wanted, alg, jwk }));
}

/** A stored key, labelled for signing or export. */
export async function labelledJwk(keyring: Keyring, key: Key): Promise<JWK> {
  return { ...(await keyring.jwk(key)), kid: key.name, alg: key.alg };
}

/** Refuses a format that this key cannot be written in. */
export function checkExport({ publicJwk }: Key, format: ExportFormat): void {
  const formats = publicJwk ? ['jwk', 'pem'] : ['jwk', 'base64', 'hex'];
  if (formats.includes(format)) return;
  const kind = publicJwk ? 'An RSA, EC or Ed25519 key' : 'A shared secret';
  throw new LapseError('usage', `${kind} has no ${format} form. Choose ${formats.join(' or ')}.`);
}

/** Touches no keychain. */
export function exportPublic(key: Key, format: ExportFormat): string {
  if (!key.publicJwk) throw new LapseError('invalid_key', `"${key.name}" is a shared secret, with no public half.`);
  checkExport(key, format);
  if (format === 'pem') return publicKeyOf(key.publicJwk).export({ type: 'spki', format }).toString().trim();
  return JSON.stringify({ ...key.publicJwk, kid: key.name, alg: key.alg }, null, 2);
}

/** The secret or private key as text. Ask the user first. */
export async function exportSecret(keyring: Keyring, key: Key, format: ExportFormat): Promise<string> {
  if (!key.hasSecret) throw new LapseError('invalid_key', `"${key.name}" is a public key, with no secret to export.`);
  checkExport(key, format);
  const jwk = await labelledJwk(keyring, key);
  if (format === 'jwk') return JSON.stringify(jwk, null, 2);
  if (format === 'pem') return privateKeyOf(jwk).export({ type: 'pkcs8', format }).toString().trim();
  return secretBytes(jwk).toString(format);
}

const POWERS: Record<KeyUse, string> = {
  links: 'sign tokens that pass for your links',
  root: 'make links to every file in the root folder',
  api: 'use the API',
  identity: 'download what is shared with you',
  inspect: 'sign tokens with it',
};

/** What to tell someone before a secret leaves the keystore. */
export function exportWarning({ name, use }: Key): string {
  return `Anyone who gets the secret of "${name}" can ${POWERS[use]}.`;
}

const LOSSES: Partial<Record<KeyUse, string>> = {
  root: 'Links that others signed with it end too, and Lapse cannot count those.',
  api: 'API requests signed with it will be refused.',
  identity: 'Links made for this identity can no longer be downloaded.',
};

/** What to tell someone before a key is removed. */
export function removalWarning({ name, use, liveLinks, signsLinks }: KeyView): string {
  const links = liveLinks > 0 ? plural(liveLinks, 'live link') : 'no live links';
  const next = signsLinks && 'Another key will sign new links.';
  return [`Removing "${name}" ends ${links}.`, LOSSES[use], next, 'This cannot be undone.'].filter(Boolean).join(' ');
}
