import { bundle } from '../../../build/bundle.js';

export async function setup() {
  await bundle('cli');
}
