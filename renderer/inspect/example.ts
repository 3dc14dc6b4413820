import type { KeyText } from '../../core/keys/secret.js';

export const EXAMPLE_KEY: KeyText = { text: 'an example secret that is long enough', encoding: 'text' };
export const EXAMPLE_CLAIMS = {
  iss: 'lapse-example',
  sub: 'user-42',
  aud: 'reports',
  roles: ['reader', 'editor'],
};
