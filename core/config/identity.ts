import { z } from 'zod';
import { baseUrl, text } from './fields.js';

const mail = z.strictObject({
  url: z.url({ protocol: /^smtps?$/, error: 'must be an address such as smtps://mail.example.com:465' }),
  from: text,
  domain: text.optional(),
  callbacks: z.array(baseUrl).default([]),
});

/** The settings by which recipients prove who they are. */
export const identitySettings = {
  mail: mail.optional(),
};
