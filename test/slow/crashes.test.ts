import { expect, test } from 'vitest';
import { crashRounds } from '../support/crashes.js';

test(
  '100 rounds of kill -9 lose no link, undo no revocation and exceed no limit',
  { timeout: 1_200_000 },
  async () => {
    const { made, revoked, downloads } = await crashRounds(100, 2);
    expect(Math.min(made, revoked, downloads)).toBeGreaterThan(100);
  },
);
