import fc from 'fast-check';
import { expect, test } from 'vitest';
import { serveHome } from '../support/home.js';
import { BROWSER, CURL, send } from '../support/http.js';

const OUTSIDE = 'from outside the share';
const base64 = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

test(
  'no token, path, field or header gets a 500 or a byte from outside the share',
  { timeout: 120_000 },
  async () => {
    const { home, share, url, logs } = await serveHome();
    home.file('outside.txt', OUTSIDE);
    const links = [
      await share(home.file('folder/inside.txt', 'inside')),
      await share(`${home.folder}/folder`),
    ];
    const grants = await Promise.all(
      links.map(async (link) => (await send(link.url)).headers.location.split('/')[2]),
    );
    const genuine = fc.constantFrom(...links.map(({ token }) => token), ...grants);

    const piece = fc.constantFrom(
      '..',
      '.',
      '/',
      '//',
      '\\',
      '%2e%2e',
      '%2f',
      '%5c',
      '%00',
      '%',
      '%ff',
      '%ed%a0%80',
      '0',
      '1',
      '-1',
      '99999999999',
      'outside.txt',
      encodeURI(home.folder),
      '?',
      ';',
    );
    const path = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(''));
    const token = fc.oneof(
      { arbitrary: genuine, weight: 4 },
      path,
      fc
        .tuple(genuine, fc.nat(250), piece)
        .map(([text, at, insert]) => text.slice(0, at) + insert + text.slice(at + 1)),
      fc
        .tuple(fc.jsonValue(), fc.jsonValue())
        .map(([kid, claims]) => `${base64({ alg: 'HS256', kid })}.${base64(claims)}.AAAA`),
      fc.jsonValue().map((value) => `${base64(['download', value, links[0].id, value])}.${'A'.repeat(22)}`),
    );
    const text = fc.string({ unit: fc.constantFrom(...'bytes=0123456789-, "/W*:;%') });
    const headers = fc.record(
      {
        range: fc.oneof(
          text,
          text.map((spec) => `bytes=${spec}`),
        ),
        'if-range': text,
        cookie: text,
        authorization: text.map((value) => `Basic ${value}`),
        'content-type': fc.constantFrom(
          'application/json',
          'application/x-www-form-urlencoded',
          'text/plain',
          'x',
        ),
      },
      { requiredKeys: [] },
    );
    const request = fc.record({
      target: fc.oneof(
        fc
          .tuple(token, path, path)
          .map(([text, file, page]) => `/resource/${text}?file=${file}&page=${page}`),
        fc.tuple(token, path).map(([text, rest]) => `/file/${text}/${rest}`),
        path.map((rest) => `/${rest}`),
      ),
      method: fc.constantFrom('GET', 'GET', 'HEAD', 'POST', 'PUT'),
      client: fc.constantFrom(BROWSER, CURL),
      headers,
      body: fc.oneof(
        fc.json(),
        path.map((file) => `file=${file}`),
      ),
    });

    const statuses = new Set();
    await fc.assert(
      fc.asyncProperty(request, async ({ target, method, client, headers, body }) => {
        const answer = await send(url + target, {
          method,
          headers: { ...client, ...headers },
          body: method === 'POST' ? body : undefined,
        });
        statuses.add(answer.status);
        expect(answer.status).toBeLessThan(500);
        for (const secret of [OUTSIDE, home.folder]) expect(answer.text).not.toContain(secret);
      }),
      { seed: 1, numRuns: 1200 },
    );
    expect([...statuses]).toEqual(expect.arrayContaining([200, 302, 303, 404, 410]));
    const logged = JSON.stringify(logs);
    for (const secret of [...links.map(({ token }) => token), ...grants])
      expect(logged).not.toContain(secret.slice(-20));
  },
);
