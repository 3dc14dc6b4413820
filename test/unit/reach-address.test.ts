import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isLoopback, listAddresses } from '../../core/reach/addresses.js';
import { describeReach } from '../../core/reach/base-url.js';
import { wordReach } from '../../core/reach/wording.js';

const HARDWARE = 'a4:83:e7:11:22:33';
const NONE = '00:00:00:00:00:00';

function interfacesOf(rows) {
  const interfaces = { lo: [{ address: '127.0.0.1', internal: true, mac: NONE }] };
  for (const [adapter, address, , mac = HARDWARE] of rows) {
    (interfaces[adapter] ??= []).push({ address, internal: false, mac });
  }
  return interfaces;
}

/** Adapter, address, expected kind and hardware address. The first row of each is the right choice. */
const SYSTEMS = {
  Linux: [
    ['wlp3s0', '10.1.2.3', 'lan'],
    ['wlp3s0', '2001:db8::5', 'lan'],
    ['docker0', '172.17.0.1', 'virtual'],
    ['br-3f2a9c1d7e40', '192.168.16.1', 'virtual'],
    ['virbr0', '192.168.122.1', 'virtual'],
    ['vboxnet0', '192.168.56.1', 'virtual'],
    ['wg0', '192.168.9.2', 'vpn', NONE],
    ['office', '192.168.8.2', 'vpn', NONE],
    ['tailscale0', '100.101.102.103', 'tailscale', NONE],
    ['enp0s31f6', '169.254.3.4', 'link-local'],
  ],
  macOS: [
    ['en0', '172.20.10.2', 'lan'],
    ['utun3', '10.8.0.6', 'vpn', NONE],
    ['utun4', '100.90.1.2', 'tailscale', NONE],
    ['bridge100', '192.168.64.1', 'virtual'],
    ['vmnet8', '192.168.200.1', 'virtual'],
    ['en5', '169.254.9.9', 'link-local'],
  ],
  Windows: [
    ['Wi-Fi', '10.0.0.23', 'lan'],
    ['vEthernet (WSL (Hyper-V firewall))', '172.28.0.1', 'virtual'],
    ['vEthernet (Default Switch)', '192.168.80.1', 'virtual'],
    ['Ethernet 2', '192.168.56.1', 'virtual', '0a:00:27:00:00:0b'],
    ['VMware Network Adapter VMnet1', '192.168.40.1', 'virtual'],
    ['Local Area Connection* 10', '192.168.137.1', 'virtual'],
    ['Ethernet 3', '10.8.0.2', 'vpn', '00:ff:12:34:56:78'],
    ['NordLynx', '10.5.0.2', 'vpn'],
    ['Tailscale', '100.70.1.1', 'tailscale'],
  ],
  'Windows with a Hyper-V external switch': [
    ['vEthernet (External)', '192.168.1.9', 'lan'],
    ['vEthernet (WSL)', '172.28.0.1', 'virtual'],
  ],
  'Windows in French': [
    ['Connexion réseau sans fil', '192.168.1.9', 'lan'],
    ['Connexion au réseau local* 2', '192.168.137.1', 'virtual'],
  ],
};

describe.each(Object.entries(SYSTEMS))('adapters of %s', (_system, rows) => {
  it('knows each for what it is', () => {
    const found = listAddresses(interfacesOf(rows)).map(({ adapter, address, kind }) => [
      adapter,
      address,
      kind,
    ]);
    expect(found.sort()).toEqual(rows.map((row) => row.slice(0, 3)).sort());
  });

  it('chooses the real IPv4 address in whatever order they come', () => {
    const orders = fc.shuffledSubarray(rows, { minLength: rows.length });
    fc.assert(
      fc.property(orders, (order) => listAddresses(interfacesOf(order))[0].address === rows[0][1]),
      { seed: 7 },
    );
  });
});

describe('isLoopback', () => {
  it.each(['127.0.0.1', '127.8.9.1', '::1', '[::1]', '::ffff:127.0.0.1', '::ffff:7f00:1', 'LocalHost'])(
    'accepts %s',
    (address) => expect(isLoopback(address)).toBe(true),
  );
  it.each([
    '',
    '0.0.0.0',
    '::',
    '128.0.0.1',
    '127.0.0.1.example.com',
    'localhost.example.com',
    '::ffff:10.0.0.1',
  ])('refuses "%s"', (address) => expect(isLoopback(address)).toBe(false));
});

describe('the base of links', () => {
  const linux = interfacesOf(SYSTEMS.Linux);
  const reach = (endpoint, preferred, interfaces = linux) =>
    describeReach({ port: 4000, tls: false, ...endpoint }, preferred, interfaces);

  it.each([
    [{}, undefined, 'http://10.1.2.3:4000', 'This network'],
    [{ tls: true, port: 443 }, undefined, 'https://10.1.2.3', 'This network'],
    [{}, 'tailscale0', 'http://100.101.102.103:4000', 'Your tailnet'],
    [{}, '192.168.9.2', 'http://192.168.9.2:4000', 'Your VPN'],
    [{}, '2001:db8::5', 'http://[2001:db8::5]:4000', 'The internet'],
    [{}, 'docker0', 'http://172.17.0.1:4000', 'This computer'],
    [{}, 'Desk.local', 'http://desk.local:4000', 'This network'],
    [{ host: '127.0.0.1' }, 'tailscale0', 'http://127.0.0.1:4000', 'This computer'],
    [{ host: '::1' }, undefined, 'http://[::1]:4000', 'This computer'],
    [{ publicUrl: 'https://example.com/files/' }, 'wg0', 'https://example.com/files', 'The internet'],
    [{ publicUrl: 'http://nas.lan' }, undefined, 'http://nas.lan', 'This network'],
    [
      { publicUrl: 'http://nas.lan', tunnelUrl: 'https://a.example' },
      undefined,
      'https://a.example',
      'The internet',
    ],
  ])('%j, preferring %s, is %s', (endpoint, preferred, url, who) => {
    const found = reach(endpoint, preferred);
    expect([found.url, wordReach(found).who, found.notice]).toEqual([url, who, undefined]);
    expect(found.encrypted).toBe(url.startsWith('https:'));
  });

  it.each(['192.168.77.7', 'tun9', 'eth0.10', 'a b/c'])(
    'falls back and says so when %s is not there',
    (gone) => {
      expect(reach({}, gone)).toMatchObject({
        url: 'http://10.1.2.3:4000',
        notice: expect.stringContaining(`${gone} is not connected`),
      });
    },
  );

  it('does not take Docker for a network', () => {
    expect(reach({}, undefined, interfacesOf([['docker0', '172.17.0.1']]))).toMatchObject({
      url: 'http://127.0.0.1:4000',
      scope: 'computer',
      notice: expect.stringContaining('no network'),
    });
  });

  it('gives IPv6 only when the server listens on it, and never a link-local one', () => {
    const v6 = interfacesOf([
      ['en0', 'fe80::1'],
      ['en0', 'fd00::2'],
    ]);
    expect(listAddresses(v6)).toHaveLength(1);
    expect(reach({}, undefined, v6).url).toBe('http://[fd00::2]:4000');
    expect(reach({ host: '0.0.0.0' }, undefined, v6).source).toBe('offline');
  });

  it('says when the bound address has gone', () => {
    expect(reach({ host: '192.168.1.4' }).notice).toContain('no longer has');
  });
});
