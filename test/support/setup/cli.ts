import { bundle } from '../../../build/bundle.js';

export async function setup() {
  await Promise.all([bundle('cli'), bundle('lib')]);
}
