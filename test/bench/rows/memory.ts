import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as pause } from 'node:timers/promises';
import type { Bench } from '../bench.js';
import { download, follow, GiB } from '../load.js';
import { table, target } from '../report.js';
import { isOurs, startServers } from '../servers.js';
import { peakMB } from '../usage.js';

const SLOW = { clients: 200, addresses: 10, bytesASecond: 256 * 1024, seconds: 15 };

export async function memory(bench: Bench) {
  const rows: [string, number, number][] = [];
  for (const { name, pid, share } of await startServers(bench, isOurs)) {
    const urls = { 1: await share(bench.sparse(1)), 10: await share(bench.sparse(10)) };
    const peak = (size: 1 | 10) => peakMB(pid, () => download(pid, urls[size], size * GiB));
    rows.push([name, await peak(1), await peak(10)]);
  }
  table(['Server', 'Peak MB, 1 GiB', 'Peak MB, 10 GiB'], rows);
  for (const [name, one, ten] of rows) target(`${name}, 10 GiB against 1 GiB`, ten / one, { most: 1.1 });
}

/** Keeps slow clients reading `url` while `work` runs, and fails if the server drops or refuses one. */
async function withSlowClients<T>(url: string, work: () => Promise<T>) {
  const responses = await Promise.all(
    Array.from({ length: SLOW.clients }, async (_, index) => {
      const localAddress = `127.0.0.${2 + (index % SLOW.addresses)}`;
      const [response] = await once(get(url, { localAddress, agent: false }), 'response');
      return response.on('error', () => {});
    }),
  );
  const sip = setInterval(() => responses.forEach((response) => response.read(SLOW.bytesASecond / 4)), 250);
  try {
    const result = await work();
    if (responses.some(({ statusCode, destroyed }) => statusCode !== 200 || destroyed))
      throw new Error('A slow client was refused or dropped.');
    return result;
  } finally {
    clearInterval(sip);
    for (const response of responses) response.destroy();
  }
}

export async function slow(bench: Bench) {
  const rows: [string, number, number][] = [];
  for (const { name, pid, share } of await startServers(bench, isOurs)) {
    const link = await share(bench.file('large.bin', GiB));
    let speed = 0;
    const grant = await follow(link);
    const peak = await peakMB(pid, () =>
      withSlowClients(grant, async () => {
        await pause(SLOW.seconds * 1000);
        ({ speed } = await download(pid, link, GiB));
      }),
    );
    rows.push([name, peak, speed]);
  }
  table(['Server', 'Peak MB', 'MB/s to a fast client meanwhile'], rows);
  for (const [name, peak] of rows) target(`${name}, memory with 200 slow clients`, peak, { most: 250 }, 'MB');
}
