import { bundle } from '../bundle.js';
import { runScript } from '../foreground.js';
import { ensureSystemPackages } from '../system/index.js';
import { BENCH_PACKAGES } from '../system/packages.js';

export async function main(args: string[]): Promise<number> {
  ensureSystemPackages(BENCH_PACKAGES);
  await bundle('cli');
  return runScript('test/bench/run.ts', args);
}
