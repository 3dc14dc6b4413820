import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { SMTPServer } from 'smtp-server';
import { expect, onTestFinished } from 'vitest';
import { serveHome } from './home.js';
import { send } from './http.js';

/** The part of a multipart mail that has this type, decoded. */
function partOf(raw, type) {
  // By the whole boundary, since a wrapped line of a token may start with two dashes too.
  const parts = raw.split(`\r\n--${/boundary="(.*?)"/.exec(raw)[1]}`);
  const part = parts.find((each) => each.startsWith(`\r\nContent-Type: ${type}`));
  const [, head, body] = /^(.*?)\r\n\r\n(.*)$/s.exec(part);
  if (/base64/.test(head)) return Buffer.from(body, 'base64').toString();
  if (!/quoted-printable/.test(head)) return body;
  return decodeURIComponent(body.replaceAll('=\r\n', '').replaceAll('%', '%25').replaceAll('=', '%'));
}

function readMail(raw, { envelope, secure, user }) {
  const text = partOf(raw, 'text/plain');
  const url = /^https?:\S+/m.exec(text)?.[0];
  return {
    raw,
    text,
    url,
    secure,
    user,
    to: envelope.rcptTo.map(({ address }) => address),
    html: partOf(raw, 'text/html'),
    token: url?.split('/').at(-1),
  };
}

/**
 * A real SMTP server on loopback, until the test ends. `login` is the `[user, password]` that it demands;
 * `certificate` comes from `makeCertificate`, and without one it offers no TLS.
 */
export async function startSmtp({ login, certificate, ...options } = {}) {
  const mails = [];
  const server = new SMTPServer({
    disableReverseLookup: true,
    closeTimeout: 1,
    authOptional: !login,
    ...(certificate
      ? { cert: readFileSync(certificate.cert), key: readFileSync(certificate.key) }
      : { disabledCommands: ['STARTTLS'], allowInsecureAuth: true }),
    onAuth({ username, password }, _session, done) {
      if (username === login?.[0] && password === login[1]) done(null, { user: username });
      // As careless servers do, it quotes what it was sent.
      else done(new Error(`No login for ${username} with ${password}`));
    },
    async onData(stream, session, done) {
      mails.push(readMail(Buffer.concat(await stream.toArray()).toString(), session));
      done();
    },
    ...options,
  });
  // A client that does not trust the certificate hangs up.
  server.on('error', () => undefined);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.server.address();
  const stop = () => new Promise((resolve) => server.close(resolve));
  onTestFinished(() => server.server.listening && stop());
  let read = 0;
  return {
    mails,
    port,
    stop,
    settings: { url: `${options.secure ? 'smtps' : 'smtp'}://127.0.0.1:${port}`, from: 'lapse@example.com' },
    /** Waits for the first mail that the test has not yet taken. */
    async next() {
      await expect.poll(() => mails.length).toBeGreaterThan(read);
      return mails[read++];
    },
  };
}

/** A running home that has mail set up. `mail` and `config` add to its settings. */
export async function serveWithMail({ mail, config, smtp: smtpOptions } = {}) {
  const smtp = await startSmtp(smtpOptions);
  const site = await serveHome({ config: { mail: { ...smtp.settings, ...mail }, ...config } });
  const requestAccess = (json, options) => send(`${site.url}/request-access`, { json, ...options });
  const claim = (token) => send(`${site.url}/claim-access`, { json: { token } });
  return {
    ...site,
    smtp,
    requestAccess,
    claim,
    shareFor: (recipients, options) =>
      site.share(site.home.file('plan.txt', 'The plan'), { recipients, ...options }),
    /** The access token of a mailbox that a live link names. */
    async signIn(email) {
      await requestAccess({ email });
      return JSON.parse((await claim((await smtp.next()).token)).text).token;
    },
  };
}
