import { bundle } from '../bundle.js';
import { emitDeclarations } from '../declarations.js';

export async function main(): Promise<void> {
  await Promise.all([bundle('cli'), bundle('lib'), bundle('app')]);
  emitDeclarations();
}
