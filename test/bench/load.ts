import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { cpuMs, family } from './usage.js';

export const GiB = 2 ** 30;

export async function run(command: string, args: string[], env = process.env) {
  return (await promisify(execFile)(command, args, { env })).stdout;
}

/** Downloads `url` with one curl for each client, and fails unless each gets at least `size` bytes. */
export async function download(pid: number, url: string, size: number, clients = 1) {
  const args = [
    '-fsSL',
    '--noproxy',
    '*',
    '--max-time',
    '300',
    '-o',
    '/dev/null',
    '-w',
    '%{size_download}',
    url,
  ];
  const pids = family(pid);
  const [cpuBefore, start] = [cpuMs(pids), performance.now()];
  const sizes = await Promise.all(Array.from({ length: clients }, () => run('curl', args)));
  const [cpu, ms] = [cpuMs(pids) - cpuBefore, performance.now() - start];
  if (sizes.some((got) => Number(got) < size)) throw new Error(`Wanted ${size} bytes and got ${sizes}.`);
  return { speed: (size * clients) / ms / 1000, cpu: cpu / ((size * clients) / GiB) };
}

/** Requests `url` over 32 connections, and fails if any request does. */
export async function hammer(pid: number, url: string, seconds: number, script?: string) {
  const pids = family(pid);
  const cpuBefore = cpuMs(pids);
  const output = await run('wrk', [
    '-t1',
    '-c32',
    `-d${seconds}s`,
    '--timeout',
    '10s',
    ...(script ? ['-s', script] : []),
    url,
  ]);
  if (/Non-2xx|Socket errors/.test(output)) throw new Error(`Some requests failed:\n${output}`);
  const count = Number(/(\d+) requests in/.exec(output)?.[1]);
  return {
    rate: Number(/Requests\/sec:\s+([\d.]+)/.exec(output)?.[1]),
    cpu: ((cpuMs(pids) - cpuBefore) * 1000) / count,
  };
}

/** Where a link leads a download tool: the address of its grant. Other servers' addresses stay as they are. */
export function follow(url: string) {
  return run('curl', [
    '-fsSL',
    '--noproxy',
    '*',
    '-r',
    '0-0',
    '-o',
    '/dev/null',
    '-w',
    '%{url_effective}',
    url,
  ]);
}
