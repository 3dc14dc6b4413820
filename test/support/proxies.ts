import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { isListening, scratchFolder, startProgram } from './scratch.js';

/** Real nginx with `block` inside its `http { }`, which must listen on `port`. */
export async function runNginx(port, block) {
  const folder = scratchFolder();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path ${use};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events {}
    http {
      access_log off; ${temporary.join(' ')}
      ${block}
    }`,
  );
  await listening(port, startProgram('/usr/sbin/nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr']));
}

/**
 * nginx on `port`, passing `/files/` to `upstream` as docs/reach.md sets it up.
 * `strip` takes the prefix off on the way; `tls` is a certificate's files.
 */
export function startNginx({ port, upstream, strip, tls }) {
  return runNginx(
    port,
    `server {
      listen 127.0.0.1:${port} ${tls ? `ssl; ssl_certificate ${tls.cert}; ssl_certificate_key ${tls.key}` : ''};
      location /files/ {
        proxy_pass http://127.0.0.1:${upstream}${strip ? '/' : ''};
        proxy_http_version 1.1;
        proxy_buffering off;
        proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
        proxy_set_header X-Forwarded-Proto $scheme;
      }
    }`,
  );
}

/** The same with real Caddy. */
export async function startCaddy({ port, upstream, strip, tls }) {
  const folder = scratchFolder();
  const lines = [
    '{',
    'admin off',
    'auto_https off',
    'grace_period 1ms',
    'servers {',
    'protocols h1 h2',
    '}',
    '}',
    `${tls ? 'https' : 'http'}://127.0.0.1:${port} {`,
    'bind 127.0.0.1',
    tls ? `tls ${tls.cert} ${tls.key}` : '',
    `${strip ? 'handle_path' : 'handle'} /files/* {`,
    `reverse_proxy 127.0.0.1:${upstream}`,
    '}',
    '}',
  ];
  writeFileSync(join(folder, 'Caddyfile'), lines.join('\n'));
  await listening(
    port,
    startProgram('caddy', ['run'], { cwd: folder, env: { PATH: process.env.PATH, HOME: folder } }),
  );
}

async function listening(port, proxy) {
  await expect.poll(async () => (await isListening(port)) || proxy.output).toBe(true);
}
