/** Reads a token's segments. Decoding never verifies. */
import { isUtf8 } from 'node:buffer';
import { member, parseJson, stringMember, type Json } from '../tokens/exact-json.js';
import { MULTICIPHER } from '../tokens/multicipher.js';
import type { Part, Segment, TokenFormat } from './report.js';
import { shapeOf, signatureLengths } from './shape.js';

export interface Decoded {
  token: string;
  format: TokenFormat;
  alg?: string;
  segments: Segment[];
  header?: Part;
  payload?: Part;
  /** What is cut off or damaged, as a sentence. */
  damage?: string;
}

const JWS_ROLES = ['header', 'payload', 'signature'] as const;
const MAX_SALVAGE_TRIES = 100;

export function decodeToken(token: string): Decoded {
  const texts = token.split('.');
  const [first = '', second, third] = texts;
  const head = decodePart(first);
  const shape = shapeOf(first);
  const segmentsAs = (roles: readonly Segment['role'][]) =>
    texts.map((text, index) => ({ role: roles[index] ?? 'encrypted', text }));

  const isMessage = shape ? shape.segments === 2 : /"(file|expireAt)"/.test(head.text ?? '');
  if (isMessage && third === undefined) {
    const damage =
      head.text === undefined
        ? signatureDamage('HS256', second)
        : 'The token is cut off or damaged inside its message, and its signature is missing or useless.';
    const segments = segmentsAs(['payload', 'signature']);
    return { token, format: 'compact', alg: 'HS256', segments, payload: head, damage };
  }

  const alg = stringMember(head.json, 'alg');
  if (shape?.segments === 5) {
    const damage =
      texts.length < 5
        ? `The token is cut off: it has ${texts.length} of a JWE's 5 segments, and the rest are missing.`
        : undefined;
    return { token, format: 'jwe', alg, segments: segmentsAs(['header']), header: head, damage };
  }

  const payload =
    second === undefined ? undefined : isUnencoded(head) ? { text: second } : decodePart(second);
  const parts = { token, alg, segments: segmentsAs(JWS_ROLES), header: head, payload };
  return { ...parts, format: formatOf(alg, payload, third), damage: damageOf(parts, third) };
}

/** The claims, if the payload is a JSON object. */
export function claimsOf({ payload }: Pick<Decoded, 'payload'>): Json | undefined {
  return payload?.json?.kind === 'object' ? payload.json : undefined;
}

/** RFC 7797 lets a payload stand in the token as it is. */
function isUnencoded({ json }: Part): boolean {
  const b64 = member(json, 'b64');
  return b64?.kind === 'keyword' && b64.text === 'false';
}

function decodePart(segment: string): Part {
  const bytes = Buffer.from(segment, 'base64');
  const text = bytes.toString();
  const json = isUtf8(bytes) ? parseJson(text) : undefined;
  if (json) return { json };
  if (/^\{\s*"/.test(text)) return { json: salvage(text), text };
  return isUtf8(bytes) ? { text } : { text: bytes.toString('hex'), binary: true };
}

/** The whole members at the start of an object that breaks off. A last number may have lost digits, so it is left out. */
function salvage(text: string): Json | undefined {
  let end = /["\]}]$/.test(text) ? text.length : text.lastIndexOf(',');
  for (let tries = 0; end > 0 && tries < MAX_SALVAGE_TRIES; tries++) {
    const json = parseJson(`${text.slice(0, end)}}`);
    if (json) return json;
    end = text.lastIndexOf(',', end - 1);
  }
  return undefined;
}

function formatOf(alg: string | undefined, payload: Part | undefined, signature?: string): TokenFormat {
  if (alg === MULTICIPHER) return 'multicipher';
  const claims = claimsOf({ payload });
  if (['key', 'method', 'path'].every((name) => stringMember(claims, name))) return 'request-bound';
  const brokenClaims = !payload || (payload.text?.startsWith(signature === undefined ? '{' : '{"') ?? false);
  return claims || brokenClaims ? 'jwt' : 'jws';
}

function damageOf({ alg, header, payload }: Omit<Decoded, 'format'>, signature?: string): string | undefined {
  if (header?.json?.kind !== 'object' || header.text !== undefined) {
    return payload
      ? 'The header is damaged, or the start of the token is cut off and missing.'
      : 'The token is cut off inside its header: the payload and the signature are missing.';
  }
  if (!payload || (payload.text === '' && signature === undefined)) {
    return 'The token is cut off after its header: the payload and the signature are missing.';
  }
  if (signature === undefined && payload.text !== undefined) {
    return 'The token is cut off in its payload: the rest of it and the signature are missing.';
  }
  if (payload.text?.startsWith('{"')) return 'The payload starts as JSON but is damaged: it does not parse.';
  return signatureDamage(alg ?? '', signature);
}

function signatureDamage(alg: string, signature: string | undefined): string | undefined {
  if (alg.toLowerCase() === 'none') {
    return signature === undefined ? 'The token is cut off: its final dot is missing.' : undefined;
  }
  if (!signature) return 'The token is cut off: its signature is missing.';
  const { length } = signature.replaceAll('=', '');
  const lengths = signatureLengths(alg);
  if (lengths.length === 0 || lengths.includes(length)) return undefined;
  const full = lengths.find((candidate) => candidate > length);
  if (full === undefined) return `The signature is too long for ${alg}: it has ${length} characters.`;
  const wanted = /^[RP]S/.test(alg) ? 'no usual RSA key gives that length' : `${alg} needs ${full}`;
  return `The signature is cut off, with its end missing: it has ${length} characters, and ${wanted}.`;
}
