import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../server/http/limits.js';
import { cliJson, serveCli } from '../support/cli.js';
import { GiB, openFiles } from '../support/content.js';
import { makeHome, serveHome } from '../support/home.js';
import { CURL, follow, send } from '../support/http.js';
import { descriptorCount, HALF_REQUESTS, rawClient, requestText } from '../support/sockets.js';

const onLinux = process.platform === 'linux';

test.runIf(onLinux)(
  'clients that stall, send half a request and vanish starve no one and leave no descriptor',
  async () => {
    const home = makeHome();
    const { port, child } = await serveCli(home);
    const large = home.file('folder/large', GiB);
    const urls = [];
    for (const path of [home.file('small', 'small'), large, `${home.folder}/folder`])
      urls.push((await cliJson(home, ['share', path])).url);
    const [small, ...grants] = await Promise.all(urls.map(async (url) => (await send(url)).location));
    const before = descriptorCount(child.pid);

    const texts = [...HALF_REQUESTS, ...grants.map((grant) => requestText(grant))];
    const clients = texts.flatMap((text) => Array.from({ length: 10 }, () => rawClient(port, text)));
    await expect.poll(() => openFiles(large, child.pid)).toHaveLength(20);
    expect((await send(small)).text).toBe('small');

    for (const [index, client] of clients.entries()) client[index % 2 ? 'destroy' : 'resetAndDestroy']();
    await expect.poll(() => descriptorCount(child.pid)).toBeLessThanOrEqual(before);
  },
);

test('the report that keeps the machine awake ends when a stalled client vanishes', async () => {
  const { home, share, port, transfers } = await serveHome();
  const { location } = await send((await share(home.file('large', GiB))).url);
  const client = rawClient(port, requestText(location).repeat(3));
  await expect.poll(() => transfers.at(-1)).toHaveLength(3);
  client.resetAndDestroy();
  await expect.poll(() => transfers.at(-1)).toEqual([]);
});

describe('the server refuses', () => {
  test.each([
    ['a long URL', 414, `/resource/${'a'.repeat(LIMITS.urlBytes)}`, {}],
    ['long headers', 431, '/healthz', { headers: { cookie: 'a'.repeat(LIMITS.headerBytes) } }],
    ['a long body', 413, '/resource/a', { form: { password: 'a'.repeat(LIMITS.bodyBytes) } }],
  ])('%s with %i', async (_, status, path, options) => {
    const { url } = await serveHome();
    expect((await send(url + path, options)).status).toBe(status);
  });

  test('too many ranges with 416', async () => {
    const { home, share } = await serveHome();
    const range = `bytes=${Array.from({ length: 65 }, (_, index) => `${2 * index}-${2 * index}`)}`;
    expect(
      (await follow((await share(home.file('a', 1000))).url, { headers: { ...CURL, range } })).status,
    ).toBe(416);
  });

  test('one pipelined request more than the limit', async () => {
    const { home, share, port, transfers } = await serveHome();
    const request = requestText((await send((await share(home.file('large', GiB))).url)).location);
    const client = rawClient(port, request.repeat(LIMITS.pipelined));
    await expect.poll(() => transfers.at(-1)).toHaveLength(LIMITS.pipelined);
    client.write(request);
    await expect.poll(() => transfers.at(-1)).toEqual([]);
  });

  test.runIf(onLinux)('one connection more than the limit from one address, and serves another', async () => {
    const { url, port } = await serveCli(makeHome());
    const health = (from) =>
      send(`${url}/healthz`, { from }).then(
        ({ status }) => status,
        ({ code }) => code,
      );
    const clients = [];
    while (clients.length < LIMITS.connectionsPerAddress) {
      const batch = Array.from({ length: 64 }, () =>
        rawClient(port, requestText(`${url}/healthz`), '127.0.0.2'),
      );
      await Promise.all(batch.map((client) => new Promise((resolve) => client.once('data', resolve))));
      clients.push(...batch);
    }
    expect([await health('127.0.0.2'), await health('127.0.0.3')]).toEqual([
      expect.stringMatching(/ECONNRESET|EPIPE/),
      200,
    ]);
    clients[0].destroy();
    await expect.poll(() => health('127.0.0.2')).toBe(200);
  });
});
