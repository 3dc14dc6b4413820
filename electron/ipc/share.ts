import { z } from 'zod';
import { findLink } from '../../core/links/lookup.js';
import { suggestPassword } from '../../core/links/password.js';
import { chooseShare } from '../dialogs.js';
import { rememberedExpiry, rememberExpiry } from '../expiry.js';
import { call } from './call.js';

const time = z.string().max(40);

/** The core checks the values, in words for the sender. */
const options = z.strictObject({
  expiry: time.optional(),
  opens: time.optional(),
  maxDownloads: z.number().optional(),
  password: z.string().optional(),
  recipients: z.array(z.string()).optional(),
});

export type ShareOptions = z.infer<typeof options>;

export const shareCalls = {
  'share.state': call(z.undefined(), (_input, { shares }) => shares.state),
  'share.expiry': call(z.undefined(), (_input, { lapse }) => rememberedExpiry(lapse)),
  'share.rememberExpiry': call(time, (expiry, { lapse }) => rememberExpiry(lapse, expiry)),
  'share.suggestPassword': call(z.undefined(), suggestPassword),

  /** The preload keeps this one from the page, and sends it for real files only. */
  'share.paths': call(z.object({ paths: z.array(z.string()).min(1), options }), (input, { shares }) =>
    shares.sharePaths(input.paths, input.options),
  ),
  'share.bytes': call(
    z.object({ name: z.string().min(1).max(255), bytes: z.instanceof(Uint8Array), options }),
    (input, { shares }) => shares.shareBytes(input.name, input.bytes, input.options),
  ),
  'share.choose': call(z.object({ kind: z.enum(['file', 'folder']), options }), async (input, { shares }) =>
    shares.sharePaths(await chooseShare(input.kind), input.options),
  ),
  'share.again': call(z.string(), async (id, { lapse, shares }) =>
    shares.shareAgain(await findLink(lapse, id)),
  ),
  'share.retry': call(options, (input, { shares }) => shares.retry(input)),
  'share.clear': call(z.undefined(), (_input, { shares }) => shares.clear()),
};
