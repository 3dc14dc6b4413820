import { readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/** Connects on loopback, sends `text` and reads nothing until told to. Ends with the test. */
export function rawClient(port, text = '', from) {
  const socket = connect({ port: Number(port), host: '127.0.0.1', localAddress: from }).on('error', () => {});
  onTestFinished(() => socket.destroy());
  socket.write(text);
  return socket;
}

export function requestText(url, headers = '') {
  return `GET ${new URL(url).pathname} HTTP/1.1\r\nHost: localhost\r\n${headers}\r\n`;
}

/** Linux only. */
export function descriptorCount(pid) {
  return readdirSync(`/proc/${pid}/fd`).length;
}

/** The ways to hold a connection without finishing a request. */
export const HALF_REQUESTS = [
  '',
  'GET /healthz HTT',
  'GET /healthz HTTP/1.1\r\nHost: localhost\r\nX-More: ',
  'POST /resource/a HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 99\r\n\r\n{',
];
