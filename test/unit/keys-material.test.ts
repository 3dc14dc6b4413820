import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { algorithmsFor, secretBytes, weakness } from '../../core/keys/jwk.js';
import { MAX_KEY_BYTES, onlyKey, readKeyFile, readKeys, readKeysOrSecret } from '../../core/keys/material.js';
import { makeCertificate } from '../support/certificates.js';
import { pairFor, SECRET } from '../support/tokens.js';

const jwkOf = (key) => key.export({ format: 'jwk' });
const bare = (pem) => pem.replace(/-----.*-----/g, '').trim();
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

const SPELLINGS = [
  ['as it is', (pem) => pem],
  ['with CRLF', (pem) => pem.replaceAll('\n', '\r\n')],
  ['with escaped newlines', (pem) => pem.replaceAll('\n', '\\n')],
  ['as a JSON string', (pem) => JSON.stringify(pem.replaceAll('\n', '\r\n')).replaceAll('/', '\\/')],
  ['on one line', (pem) => pem.replaceAll('\n', ' ')],
  ['indented in YAML', (pem) => `key: |\n  ${pem.replaceAll('\n', '\n  ')}`],
  ['with no armour', bare],
  ['with no armour, on one line', (pem) => bare(pem).replaceAll('\n', '')],
  ['in base64 once more', (pem) => Buffer.from(pem).toString('base64')],
  ['with a BOM', (pem) => `\ufeff${pem}`],
  ['in UTF-16', utf16],
  ['as DER', (pem) => Buffer.from(bare(pem), 'base64')],
];

describe.each([
  ['RS256', 'publicKey', 'spki'],
  ['RS256', 'publicKey', 'pkcs1'],
  ['RS256', 'privateKey', 'pkcs1'],
  ['RS256', 'privateKey', 'pkcs8'],
  ['ES256', 'privateKey', 'sec1'],
  ['ES384', 'privateKey', 'pkcs8'],
  ['ES512', 'publicKey', 'spki'],
  ['EdDSA', 'publicKey', 'spki'],
  ['EdDSA', 'privateKey', 'pkcs8'],
])('an %s %s in %s', (alg, half, type) => {
  const key = pairFor(alg)[half];
  const pem = key.export({ type, format: 'pem' });

  test('reads the same however it is spelled', () => {
    for (const [how, spell] of SPELLINGS)
      expect(readKeyFile(Buffer.from(spell(pem))), how).toEqual([jwkOf(key)]);
    expect(algorithmsFor(jwkOf(key))[0]).toBe(alg);
  });

  test('is refused when it is cut off, and does not pass for a secret', () => {
    const der = Buffer.from(bare(pem), 'base64');
    for (const cut of [
      pem.slice(0, 70),
      pem.slice(40),
      bare(pem).slice(0, 40),
      bare(pem).slice(0, 41),
      der.subarray(0, 36),
    ]) {
      expect(() => readKeyFile(Buffer.from(cut))).toThrow(/cut off|no key/);
    }
  });
});

test('a certificate gives its public key, and beside its private key that one', () => {
  const files = makeCertificate();
  const [cert, key] = [files.cert, files.key].map((path) => readFileSync(path, 'utf8'));
  const expected = jwkOf(new X509Certificate(cert).publicKey);
  for (const [how, spell] of SPELLINGS)
    expect(readKeyFile(Buffer.from(spell(cert))), how).toEqual([expected]);
  expect(readKeys(JSON.stringify({ kty: 'EC', x5c: [bare(cert)] }))).toEqual([expected]);
  expect(readKeys(JSON.stringify({ abc: cert }))).toEqual([{ ...expected, kid: 'abc' }]);
  expect(onlyKey(readKeys(cert + key))).toEqual({ ...expected, d: expect.any(String) });
});

test('a JWK in a code fence or under a comment is a key, not a secret', () => {
  const jwk = jwkOf(pairFor('ES256').publicKey);
  const json = JSON.stringify({ keys: [jwk] }, null, 2);
  for (const text of [`\`\`\`json\n${json}\n\`\`\``, `// from the issuer\n${json}`])
    expect(readKeysOrSecret(text)).toEqual([jwk]);
  expect(() => readKeysOrSecret(json.replaceAll('"', "'"))).toThrow(/not valid JSON/);
});

test.each([
  ['text', ' pass word ', Buffer.from(' pass word ')],
  ['text', '{not a key}', Buffer.from('{not a key}')],
  ['base64', '+/8=', Buffer.from([0xfb, 0xff])],
  ['base64', '-_8', Buffer.from([0xfb, 0xff])],
  ['hex', '0xFBff', Buffer.from([0xfb, 0xff])],
  ['hex', 'fb:ff\n', Buffer.from([0xfb, 0xff])],
])('the %s secret %j', (encoding, text, bytes) => {
  expect(secretBytes(onlyKey(readKeysOrSecret(text, encoding)))).toEqual(bytes);
});

test('a secret in a file loses one final newline and nothing else; a binary one loses nothing', () => {
  const secretIn = (bytes) => secretBytes(onlyKey(readKeyFile(Buffer.from(bytes))));
  for (const file of [`${SECRET}\n`, `${SECRET}\r\n`, utf16(`${SECRET}\r\n`)])
    expect(String(secretIn(file))).toBe(SECRET);
  expect(String(secretIn(' é \n\n'))).toBe(' é \n');
  for (const hex of ['00ff80010a', 'fffe8001d8d8900a'])
    expect(secretIn(Buffer.from(hex, 'hex')).toString('hex')).toBe(hex);
});

test.each([
  ['an empty secret', '', 'text', /empty/],
  ['base64 that is not', 'a!b', 'base64', /not base64/],
  ['an odd number of hex digits', 'abc', 'hex', /not hex/],
  ['a JWK that is cut off', '{"kty":"oct","k":"c2VjcmV0', 'text', /not valid JSON/],
  ['a JWK without its members', '{"kty":"RSA"}', 'text', /no usable key/],
  ['an empty JWKS', '{"keys":[]}', 'text', /no usable key/],
  ['an OpenSSH key', 'ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI me@host', 'text', /OpenSSH/],
  ['text past the limit', 'a'.repeat(MAX_KEY_BYTES + 1), 'text', /over 256 kB/],
])('%s is refused', (_what, text, encoding, message) => {
  expect(() => readKeysOrSecret(text, encoding)).toThrow(message);
});

test.each(['pkcs8', 'sec1'])('a %s key with a passphrase is refused, with the way to unlock it', (type) => {
  const pem = pairFor('ES256').privateKey.export({
    type,
    format: 'pem',
    cipher: 'aes-256-cbc',
    passphrase: 'pw',
  });
  expect(() => readKeys(pem)).toThrow(/passphrase.*openssl pkey/);
});

test('a key that signs nothing fits no algorithm', () => {
  const pem = generateKeyPairSync('x25519').publicKey.export({ type: 'spki', format: 'pem' });
  expect(algorithmsFor(onlyKey(readKeys(pem)))).toEqual([]);
});

test('a secret is weak below 32 bytes', () => {
  expect(weakness(onlyKey(readKeysOrSecret('a'.repeat(31))))).toMatch(/31 of the 32/);
  expect(weakness(onlyKey(readKeysOrSecret('a'.repeat(32))))).toBeUndefined();
});
