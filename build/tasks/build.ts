import { bundle } from '../bundle.js';
import { emitDeclarations } from '../declarations.js';

export async function main(): Promise<number> {
  await Promise.all([bundle('cli'), bundle('lib'), bundle('app')]);
  emitDeclarations();
  return 0;
}
