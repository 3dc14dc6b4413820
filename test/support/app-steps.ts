import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

// What a sender does in the window, for the desktop tests and the screenshots.

/** Writes a file in the desktop's folder and returns its path. A number makes a sparse file of that size. */
export function makeFile(desktop, name, content = `The text of ${name}`) {
  const path = join(desktop.folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, typeof content === 'number' ? '' : content);
  if (typeof content === 'number') truncateSync(path, content);
  return path;
}

export function writeConfig(desktop, text) {
  mkdirSync(desktop.home, { recursive: true, mode: 0o700 });
  writeFileSync(join(desktop.home, 'config.yaml'), text);
}

export function button(within, name) {
  return within.getByRole('button', { name, exact: true });
}

export async function serving({ page }) {
  await page.getByText('Serving', { exact: true }).waitFor();
}

export async function goTo({ page }, view, settingsPage) {
  await button(page.getByRole('navigation', { name: 'Views' }), view).click();
  if (settingsPage) await page.getByRole('button', { name: new RegExp(`^${settingsPage}`) }).click();
}

/** Does what shares something, and returns the link that lands on the clipboard. */
export async function copiedAfter(app, share) {
  const before = await app.readClipboard();
  await share();
  for (const deadline = Date.now() + 30_000; Date.now() < deadline;) {
    const text = await app.readClipboard();
    if (text !== before && text.includes('/resource/')) return text;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
  throw new Error('No link was copied.');
}

export async function dropForLink(app, ...paths) {
  const url = await copiedAfter(app, () => app.drop(paths));
  await app.page.getByText(url).waitFor();
  return url;
}

/** From a fresh Share view, with no rule left on from before. */
export async function resetShareView(app) {
  await app.page.evaluate(() => window.lapse.invoke('share.clear'));
  await app.page.reload();
  await app.page.getByRole('radio', { checked: true }).waitFor();
}

export function claimsOf(url) {
  return JSON.parse(Buffer.from(url.split('/').at(-1).split('.')[1], 'base64url').toString());
}

export function serverPid(app) {
  return app.electron.evaluate(
    ({ app }) => app.getAppMetrics().find(({ name }) => name === 'Lapse server')?.pid,
  );
}

/** Waits for a window of the system, such as a file picker, and gives it the keyboard. Linux only. */
export async function focusNative(desktop, title) {
  const found = await desktop.run('xdotool', 'search', '--sync', '--onlyvisible', '--name', title);
  await desktop.run('xdotool', 'windowactivate', '--sync', found.trim().split('\n').at(-1));
}
