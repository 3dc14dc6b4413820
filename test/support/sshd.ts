import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { expect } from 'vitest';
import { freePort, scratchFolder, startProgram } from './scratch.js';

/** A real sshd on loopback with keys of its own, and tunnel settings that log in to it under the alias `vps`. */
export async function startSshd({ knownHost = true, authorized = true } = {}) {
  const folder = scratchFolder();
  const file = (name) => join(folder, name);
  const write = (name, ...lines) => writeFileSync(file(name), `${lines.join('\n')}\n`);
  const [hostKey, userKey] = ['host', 'user'].map((name) => {
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', file(name)]);
    return readFileSync(file(`${name}.pub`), 'utf8');
  });
  const port = await freePort();
  write('authorized_keys', authorized ? userKey : '');
  write('known_hosts', knownHost ? `[127.0.0.1]:${port} ${hostKey}` : '');
  write(
    'ssh_config',
    'Host vps',
    'HostName 127.0.0.1',
    `Port ${port}`,
    `User ${userInfo().username}`,
    `UserKnownHostsFile ${file('known_hosts')}`,
    'IdentityAgent none',
  );
  write(
    'sshd_config',
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${file('host')}`,
    `AuthorizedKeysFile ${file('authorized_keys')}`,
    'AuthenticationMethods publickey',
    'StrictModes no',
    'PidFile none',
    'LogLevel VERBOSE',
  );
  // As root, sshd wants the empty folder that its service would have made.
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true });
  const sshd = startProgram('/usr/sbin/sshd', ['-D', '-e', '-f', file('sshd_config')]);
  await expect.poll(() => sshd.output).toContain('Server listening');

  return {
    settings: {
      enabled: true,
      program: 'ssh',
      destination: 'vps',
      ssh_config: file('ssh_config'),
      identity_file: file('user'),
      remote_port: await freePort(),
    },
    authorize: () => write('authorized_keys', userKey),
    /** Ends this sshd's sessions abruptly, and leaves it listening. */
    dropSessions() {
      for (const pid of descendantsOf(sshd.child.pid)) process.kill(pid, 'SIGKILL');
    },
  };
}

/** Deepest first. */
export function descendantsOf(parent) {
  const table = execFileSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' });
  const rows = table.split('\n').map((row) => row.trim().split(/\s+/).map(Number));
  const below = (id) => rows.filter(([, ppid]) => ppid === id).flatMap(([pid]) => [...below(pid), pid]);
  return below(parent);
}
