import { bundle } from '../../../build/bundle.js';
import { ensureRuntime } from '../../../build/runtime/index.js';

export async function setup() {
  await Promise.all([bundle('app'), ensureRuntime()]);
}
