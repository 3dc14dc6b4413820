import { authDomainsSchema } from './auth-domains.js';
import { mailSchema } from './mail.js';

/** The settings by which recipients prove who they are. */
export const identitySettings = {
  mail: mailSchema.optional(),
  auth_domains: authDomainsSchema.default([]),
};
