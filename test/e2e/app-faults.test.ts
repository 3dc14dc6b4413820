import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { button, dropForLink, goTo, makeFile, serving, writeConfig } from '../support/app-steps.js';
import { cliJson } from '../support/cli.js';
import { isLinux, startDesktop } from '../support/desktop.js';
import { follow } from '../support/http.js';
import { freePort } from '../support/scratch.js';

async function ownDesktop(options) {
  const desktop = await startDesktop(options);
  onTestFinished(() => desktop.stop());
  return desktop;
}

test.runIf(isLinux)(
  'with no keychain the key goes to an owner-only file, and the window says so',
  async () => {
    const desktop = await ownDesktop({ keychain: 'none' });
    const app = await desktop.launchApp();
    await app.page.getByText('Keys are not in a system keychain').waitFor();
    expect((await follow(await dropForLink(app, makeFile(desktop, 'a.txt')))).status).toBe(200);
    const folder = join(desktop.home, 'keys');
    expect(new Set(readdirSync(folder).map((name) => statSync(join(folder, name)).mode & 0o777))).toEqual(
      new Set([0o600]),
    );

    // A signal is not a sender who might have forgotten the live link, so nothing is asked.
    app.electron.process().kill('SIGTERM');
    expect(await app.exited).toEqual([0, null]);
  },
);

test.runIf(isLinux)('a locked keychain is an error with a retry, and never a new key', async () => {
  const desktop = await ownDesktop();
  desktop.env.LAPSE_PORT = String(await freePort());
  const { url } = await cliJson(desktop, ['share', makeFile(desktop, 'a.txt')]);
  const keys = await cliJson(desktop, ['keys', 'list']);
  await desktop.setKeychain('locked');

  const app = await desktop.launchApp();
  await app.page.getByText('Links cannot be made or opened').waitFor();
  await app.page.getByText('Stopped').waitFor();
  await desktop.setKeychain('unlocked');
  await button(app.page, 'Try again').click();
  await serving(app);
  expect((await follow(url)).status).toBe(200);
  expect(await cliJson(desktop, ['keys', 'list'])).toEqual(keys);
});

test('a taken port is named and can be changed, and a port that fails is not kept', async () => {
  const desktop = await ownDesktop();
  const squatter = createServer().listen(0, '127.0.0.1');
  await once(squatter, 'listening');
  onTestFinished(() => void squatter.close());
  const [taken, free] = [squatter.address().port, await freePort()];
  writeConfig(desktop, `# Mine\nport: ${taken}\n`);

  const app = await desktop.launchApp({ env: { LAPSE_PORT: '' } });
  const setPort = async (port) => {
    await app.page.getByLabel('Port').fill(String(port));
    await app.page.keyboard.press('Enter');
  };
  await app.page.getByRole('alert').getByText(String(taken)).waitFor();
  await button(app.page, 'Change the port').click();
  await setPort('eighty');
  await app.page.getByText('must be a whole number').waitFor();
  await setPort(free);
  await serving(app);
  await setPort(taken);
  await app.page.getByRole('alert').getByText(String(taken)).waitFor();
  expect(readFileSync(join(desktop.home, 'config.yaml'), 'utf8')).toBe(`# Mine\nport: ${free}\n`);

  await app.page.keyboard.press('Escape');
  const url = await dropForLink(app, makeFile(desktop, 'a.txt'));
  expect([new URL(url).port, (await follow(url)).status]).toEqual([String(free), 200]);
});

test('a bad config and a damaged store are explained, and the app starts once they are mended', async () => {
  const desktop = await ownDesktop();
  writeConfig(desktop, 'display_nam: Design team\n');
  const store = makeFile(desktop, 'lapse/lapse.db', 'not a database '.repeat(500));
  const app = await desktop.launchApp();
  await app.page.getByText(/line 1.*display_name/).waitFor();
  expect(await app.axeViolations()).toEqual([]);

  writeConfig(desktop, 'display_name: Design team\n');
  await button(app.page, 'Try again').click();
  await app.page.getByText(/damaged/).waitFor();
  expect(readFileSync(store, 'utf8')).toBe('not a database '.repeat(500));
  rmSync(store);
  await button(app.page, 'Try again').click();
  await serving(app);

  writeConfig(desktop, 'display_name: [\n');
  await app.page.getByText('The changed settings are not in use').waitFor();
  writeConfig(desktop, 'display_name: Support\n');
  await app.page.getByText('The changed settings are not in use').waitFor({ state: 'hidden' });
  await goTo(app, 'Settings', 'General');
  expect(await app.page.getByLabel('Display name').inputValue()).toBe('Support');
});
