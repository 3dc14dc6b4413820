import { clipboard } from 'electron';
import { z } from 'zod';
import { call } from './call.js';

export const appCalls = {
  'clipboard.write': call(z.string().max(4_000_000), (text) => clipboard.writeText(text)),
};
