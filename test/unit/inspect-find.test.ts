import jwt from 'jsonwebtoken';
import { describe, expect, test } from 'vitest';
import { findTokens } from '../../core/inspect/find.js';
import { MAX_TEXT_LENGTH, MAX_TOKEN_LENGTH } from '../../core/inspect/report.js';
import { signCompact } from '../../core/tokens/compact.js';
import { signMulticipher } from '../../core/tokens/multicipher.js';
import { hs256, keyTextsFor, NOW_S, pairFor, SECRET, segment } from '../support/tokens.js';

const HS = hs256({ sub: 'user-42', name: 'Zoë ~ ???', exp: NOW_S + 300 });
const OTHER = hs256({ sub: 'other' });
const COMPACT = signCompact(
  '{"file":"/a???>>>~~.mp4","expireAt":"2030-01-01T12:05:00Z"}',
  Buffer.from(SECRET),
);
const TOKENS = {
  HS256: HS,
  RS256: jwt.sign({ sub: 'user-42' }, keyTextsFor('RS256').signing, { algorithm: 'RS256' }),
  compact: COMPACT,
  unsigned: `${segment({ alg: 'none' })}.${segment({ sub: 'user-42' })}.`,
  Multicipher: signMulticipher({ nbf: 1, exp: 301 }, pairFor('EdDSA').privateKey.export({ format: 'jwk' })),
  JWE: [segment({ alg: 'dir', enc: 'A256GCM' }), '', 'A'.repeat(16), 'B1'.repeat(40), 'C'.repeat(22)].join(
    '.',
  ),
};

const wrap = (token, width, gap) => token.match(new RegExp(`.{1,${width}}`, 'g')).join(gap);
const tokensIn = (text) => findTokens(text).map(({ token }) => token);

const COPIES = [
  ['bare, with a newline', (t) => `${t}\r\n`, /^$/],
  ['in a link', (t) => `https://files.example/resource/${t}?dl=1`, /a link/],
  ['percent-encoded in a link', (t) => `http://10.0.0.2:7000/resource/${encodeURIComponent(t)}`, /a link/],
  ['in a fragment', (t) => `https://app.example/cb#id_token=${t}&state=xyz`, /a link/],
  ['in a Bearer header', (t) => `Authorization: Bearer ${t}\nAccept: */*`, /Bearer/],
  ['in a JWT header', (t) => `Authorization: JWT token="${t}"`, /JWT token=/],
  ['in a cookie', (t) => `Cookie: theme=dark; session=${t}; lang=en`, /cookie/],
  ['in a JSON reply', (t) => JSON.stringify({ access_token: t, expires_in: 300 }, null, 2), /JSON/],
  [
    'in JSON inside JSON',
    (t) => JSON.stringify({ log: JSON.stringify({ t }).replaceAll('/', '\\/') }),
    /JSON/,
  ],
  [
    'in a curl command',
    (t) => `curl -H 'Authorization: Bearer ${t}' \\\n  https://api.example`,
    /Bearer.*curl/,
  ],
  ['in a log line', (t) => `2030-01-01 12:00:00 WARN refused token=${t} for 10.0.0.7`, /text around it/],
  ['in a coloured log line', (t) => `\x1b[33mtoken\x1b[0m \x1b[1m${t}\x1b[0m`, /invisible/],
  ['at the end of a sentence', (t) => `Try this one: ${t}.\nThanks`, /text around it/],
  ['in quotes', (t) => `"${t}",`, /quotes/],
  ['in curly quotes', (t) => `“${t}”`, /quotes/],
  ['percent-encoded twice', (t) => encodeURIComponent(encodeURIComponent(`Bearer ${t}`)), /percent/],
  ['with encoded dots', (t) => t.replaceAll('.', '%2E'), /percent/],
  ['with zero-width spaces', (t) => wrap(t, 30, '\u200b'), /invisible/],
  ['wrapped', (t) => wrap(t, 32, '\n'), /Joined/],
  ['wrapped, with CRLF and indents', (t) => wrap(t, 37, '\r\n    '), /Joined/],
  ['wrapped, with backslashes', (t) => wrap(t, 29, '\\\n'), /Joined/],
  ['wrapped, with spaced backslashes', (t) => wrap(t, 29, ' \\\n  '), /Joined/],
  ['wrapped, with escaped newlines', (t) => JSON.stringify(wrap(t, 40, '\n')), /Joined/],
  ['wrapped in a quoted mail', (t) => `> ${wrap(t, 40, '\n> ')}\n> Regards`, /Joined/],
  ['wrapped in source code', (t) => `"${wrap(t, 40, '" +\n  "')}";`, /Joined/],
  ['wrapped, then put on one line', (t) => wrap(t, 40, ' '), /Joined/],
  ['broken after each dot', (t) => t.replaceAll('.', '.\n'), /Joined/],
  ['broken before each dot', (t) => t.replaceAll('.', '\n.'), /Joined/],
];

describe.each(Object.entries(TOKENS))('a %s token', (_name, token) => {
  test.each(COPIES)('is found %s', (_how, copy, said) => {
    const found = findTokens(copy(token));
    expect(found.map((each) => each.token)).toEqual([token]);
    expect(found[0].cleaned.join(' ')).toMatch(said);
  });

  test('is found at every width of wrapping, before a line of other text', () => {
    for (let width = 4; width < 100; width++) {
      expect(tokensIn(`${wrap(token, width, '\n')}\nHost: example`), `width ${width}`).toEqual([token]);
    }
  });
});

test('a path after the token is not taken for more signature', () => {
  expect(tokensIn(`https://files.example/file/${HS}/report.pdf`)).toEqual([HS]);
});

test('the halves of a compact token are joined from a /verify URL and from a /sign reply', () => {
  const [message, signature] = COMPACT.split('.');
  expect(tokensIn(`https://team.example/verify?${new URLSearchParams({ message, signature })}`)).toEqual([
    COMPACT,
  ]);
  expect(tokensIn(JSON.stringify({ message, signature, token: COMPACT }))).toEqual([COMPACT]);
});

test('several tokens are each offered once, with their names', () => {
  const found = findTokens(JSON.stringify({ access_token: HS, id_token: OTHER, again: HS }));
  expect(found.map(({ name, token }) => [name, token])).toEqual([
    ['access_token', HS],
    ['id_token', OTHER],
  ]);
});

test('tokens on consecutive lines are not glued, and whole ones come first', () => {
  const cut = HS.slice(0, 60);
  expect(tokensIn(`${cut}\n${OTHER}\n${COMPACT}\n${TOKENS.RS256}`)).toEqual([
    OTHER,
    COMPACT,
    TOKENS.RS256,
    cut,
  ]);
});

test('a cut-off token does not swallow the words after it', () => {
  const cut = HS.slice(0, -10);
  for (const after of ['...', '… (truncated)', '\nThanks', '\nContent-Type: text/plain', ' was refused']) {
    expect(tokensIn(cut + after)).toEqual([cut]);
  }
});

test('spans point at the segments in the text as it was given', () => {
  const text = `x=Bearer%20${HS.replaceAll('.', '%2E')}&y=1`;
  expect(findTokens(text)[0].spans.map((span) => text.slice(...span))).toEqual(HS.split('.'));
});

test.each(['', 'they eyed the keyJar', 'www.example.com', '1.2.3', segment({ theme: 'dark' })])(
  '"%s" holds no token',
  (text) => {
    expect(findTokens(text)).toEqual([]);
  },
);

test('text past the limit is refused', () => {
  expect(() => findTokens('a'.repeat(MAX_TEXT_LENGTH + 1))).toThrow(/text is too large.*1.0 MB/);
});

test('a token past the limit is refused', () => {
  expect(() => findTokens(hs256({ pad: 'a'.repeat(MAX_TOKEN_LENGTH) }))).toThrow(
    /token is too large.*128 kB/,
  );
});

test.each([
  'eyJ',
  'eyJhYmMi ',
  'e30.',
  'e30 ',
  'eyJhYmMi\n',
  '%25',
  `eyJhYmMi${' '.repeat(190)}`,
  '\\',
  ' ',
  '.',
])('a megabyte of %j does not hang the search', (unit) => {
  const text = `${OTHER} ${unit.repeat(MAX_TEXT_LENGTH / unit.length - 200)}`;
  let outcome;
  try {
    outcome = tokensIn(text)[0];
  } catch (error) {
    outcome = error.code;
  }
  expect([OTHER, 'too_large']).toContain(outcome);
});
