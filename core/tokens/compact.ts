import { createHmac, timingSafeEqual } from 'node:crypto';

/** A `message.signature` token: padded base64 of some JSON, and of the HMAC-SHA256 over that base64 text. */
export interface CompactToken {
  message: string;
  signature: string;
  /** The decoded message. Not verified. */
  payload: Buffer;
}

const COMPACT = /^([A-Za-z0-9+/]+={0,2})\.([A-Za-z0-9+/]{43}=)$/;

export function parseCompact(token: string): CompactToken | undefined {
  const [, message, signature] = COMPACT.exec(token) ?? [];
  return message && signature ? { message, signature, payload: Buffer.from(message, 'base64') } : undefined;
}

function signatureOf(message: string, secret: Uint8Array): string {
  return createHmac('sha256', secret).update(message).digest('base64');
}

export function signCompact(json: string, secret: Uint8Array): string {
  const message = Buffer.from(json).toString('base64');
  return `${message}.${signatureOf(message, secret)}`;
}

/** Compares the signature as text, so that a token has one spelling only. */
export function verifyCompact(
  token: Pick<CompactToken, 'message' | 'signature'>,
  secret: Uint8Array,
): boolean {
  return sameText(token.signature, signatureOf(token.message, secret));
}

/** Compares in constant time. */
export function sameText(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}
