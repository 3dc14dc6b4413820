import { messageOf } from '../../../core/errors.js';
import type { Lapse } from '../../../core/lapse.js';
import type { Finding } from '../../../core/reach/types.js';

const WAIT_MS = 8000;

export async function checkMail({ config: { mail } }: Lapse): Promise<Finding> {
  if (!mail) {
    const next =
      'To make links for a mailbox, add a mail server under Recipients in Settings, or as mail in config.yaml.';
    return { status: 'off', detail: 'Sign-in by e-mail is not set up.', next };
  }
  const { createTransport } = await import('nodemailer');
  const { protocol, hostname, port, host } = new URL(mail.url);
  const timeouts = { connectionTimeout: WAIT_MS, greetingTimeout: WAIT_MS, socketTimeout: WAIT_MS };
  try {
    await createTransport({
      host: hostname,
      port: Number(port),
      secure: protocol === 'smtps:',
      ...timeouts,
    }).verify();
    return { status: 'ok', detail: `${host} answers.` };
  } catch (error) {
    return {
      status: 'failed',
      detail: `${host} does not answer (${messageOf(error)}).`,
      next: 'Check mail.url.',
    };
  }
}
