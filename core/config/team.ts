import { z } from 'zod';
import { DAY } from '../time.js';
import { duration, text } from './fields.js';

const oidc = z.strictObject({
  issuer: text,
  audience: text,
  client_id: text.optional(),
  max_expiry: duration.default(7 * DAY),
});

/** The settings of a team server, and of signing in to one. */
export const teamSettings = {
  oidc: oidc.optional(),
};
