/** Works out which links were handed out under an address that no longer leads here. */
import { listAddresses, readInterfaces } from './addresses.js';
import { describeReach } from './base-url.js';
import type { Endpoint, Interfaces, Reach, TunnelState } from './types.js';

/** How often a running Lapse reads the adapters. Node has no event for a change of address. */
export const NETWORK_LOOK_MS = 10_000;

/** True while the old address may yet come back, and there is no new one worth sending. */
export function isUnsettled({ source }: Reach, tunnel?: TunnelState): boolean {
  return source === 'offline' || tunnel?.status === 'connecting' || tunnel?.status === 'retrying';
}

/** From `from` until the next period begins, links were made with `url`. */
export interface Period {
  url: string;
  from: number;
}

/**
 * Every base at which the server answers now. Switching a tunnel on, or plugging a cable in beside the Wi-Fi,
 * changes the base of new links and leaves the old ones working.
 */
export function servedUrls(
  endpoint: Endpoint,
  preferred?: string,
  interfaces: Interfaces = readInterfaces(),
): string[] {
  const direct = { host: endpoint.host, port: endpoint.port, tls: endpoint.tls };
  const choices = [preferred, ...listAddresses(interfaces).map(({ address }) => address)];
  return [
    describeReach(endpoint, preferred, interfaces),
    describeReach({ ...direct, publicUrl: endpoint.publicUrl }, preferred, interfaces),
    ...choices.map((choice) => describeReach(direct, choice, interfaces)),
  ].map(({ url }) => url);
}

function madeIn(periods: Period[], index: number, linkTimes: number[]): number {
  const [from = 0, until = Infinity] = [periods[index]?.from, periods[index + 1]?.from];
  return linkTimes.filter((time) => time >= from && time < until).length;
}

/** Notes the present base, and forgets the periods that no live link comes from. `linkTimes` is when each was made. */
export function recordBase(periods: Period[], url: string, now: number, linkTimes: number[]): Period[] {
  if (periods.at(-1)?.url === url) return periods;
  const all = [...periods, { url, from: periods.length ? now : 0 }];
  return all.filter((_period, index) => index === periods.length || madeIn(all, index, linkTimes) > 0);
}

/** How many live links need sending again. It falls back to none if the old address returns. */
export function countStale(periods: Period[], served: string[], linkTimes: number[]): number {
  return periods.reduce(
    (count, { url }, index) => count + (served.includes(url) ? 0 : madeIn(periods, index, linkTimes)),
    0,
  );
}
