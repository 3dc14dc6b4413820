import { bundle } from '../bundle.js';
import { runScript } from '../foreground.js';
import { ensureSystemPackages } from '../system/index.js';
import { DESKTOP_PACKAGES } from '../system/packages.js';

export async function main(args: string[]): Promise<number> {
  ensureSystemPackages(DESKTOP_PACKAGES);
  await Promise.all([bundle('cli'), bundle('app')]);
  return runScript('build/screenshots.ts', args);
}
