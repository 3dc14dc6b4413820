import { expect, it } from 'vitest';
import { countStale, recordBase, servedUrls } from '../../core/reach/moves.js';

const [HOME, CAFE, OFFLINE] = ['http://192.168.1.2:1', 'http://10.0.0.9:1', 'http://127.0.0.1:1'];

/** The base changes at 0, 10, 20… */
function staleAfter(urls, linkTimes) {
  const periods = urls.reduce((past, url, index) => recordBase(past, url, index * 10, linkTimes), []);
  return countStale(periods, urls.slice(-1), linkTimes);
}

it.each([
  ['links from before a move', [HOME, CAFE], [1, 2, 15], 2],
  ['no link after a short loss of the network', [HOME, OFFLINE, HOME], [1, 2], 0],
  ['a link that was made while offline', [HOME, OFFLINE, HOME], [1, 15], 1],
  ['links from before two moves', [HOME, OFFLINE, CAFE], [1], 1],
])('counts %s', (_name, urls, linkTimes, stale) => expect(staleAfter(urls, linkTimes)).toBe(stale));

it('keeps no record of a network that comes and goes', () => {
  let periods = [];
  for (let turn = 0; turn < 100; turn++)
    periods = recordBase(periods, turn % 2 ? OFFLINE : HOME, turn * 10, [1]);
  expect(periods).toHaveLength(2);
});

it('knows that the network address still answers behind a tunnel, unless the server is bound elsewhere', () => {
  const interfaces = { en0: [{ address: '192.168.1.2', internal: false }] };
  const endpoint = { port: 1, tls: false, tunnelUrl: 'https://a.example' };
  expect(servedUrls(endpoint, undefined, interfaces)).toContain(HOME);
  expect(servedUrls({ ...endpoint, host: '127.0.0.1' }, undefined, interfaces)).not.toContain(HOME);
});
