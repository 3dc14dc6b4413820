import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Locator, Page } from 'playwright-core';
import type { App, Desktop } from './desktop.js';

// What a sender does in the window, for the desktop tests and the screenshots.

/** Writes a file in the desktop's folder and returns its path. A number makes a sparse file of that size. */
export function makeFile(
  desktop: Desktop,
  name: string,
  content: string | number | Buffer = `The text of ${name}`,
) {
  const path = join(desktop.folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, typeof content === 'number' ? '' : content);
  if (typeof content === 'number') truncateSync(path, content);
  return path;
}

export function writeConfig(desktop: Desktop, text: string) {
  mkdirSync(desktop.home, { recursive: true, mode: 0o700 });
  writeFileSync(join(desktop.home, 'config.yaml'), text);
}

export function button(within: Page | Locator, name: string) {
  return within.getByRole('button', { name, exact: true });
}

export async function serving({ page }: App) {
  await page.getByText('Serving', { exact: true }).waitFor();
}

export async function goTo({ page }: App, view: string, settingsPage?: string) {
  await button(page.getByRole('navigation', { name: 'Views' }), view).click();
  if (settingsPage) await page.getByRole('button', { name: new RegExp(`^${settingsPage}`) }).click();
}

/** Does what shares something, and returns the link that lands on the clipboard. */
export async function copiedAfter(app: App, share: () => Promise<unknown>) {
  const before = await app.readClipboard();
  await share();
  for (const deadline = Date.now() + 30_000; Date.now() < deadline;) {
    const text = await app.readClipboard();
    if (text !== before && text.includes('/resource/')) return text;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
  throw new Error('No link was copied.');
}

export async function dropForLink(app: App, ...paths: string[]) {
  const url = await copiedAfter(app, () => app.drop(paths));
  await app.page.getByText(url).waitFor();
  return url;
}

/** From a fresh Share view, with no rule left on from before. */
export async function resetShareView(app: App) {
  await app.page.evaluate('lapse.invoke("share.clear")');
  await app.page.reload();
  await app.page.getByRole('radio', { checked: true }).waitFor();
}

export function claimsOf(url: string) {
  return JSON.parse(Buffer.from(url.split('.').at(-2) ?? '', 'base64url').toString());
}

export function serverPid(app: App) {
  return app.electron.evaluate(
    ({ app }) => app.getAppMetrics().find(({ name }) => name === 'Lapse server')?.pid,
  );
}

/** Waits for a window of the system, such as a file picker, and gives it the keyboard. Linux only. */
export async function focusNative(desktop: Desktop, title: string) {
  const found = await desktop.run('xdotool', 'search', '--sync', '--onlyvisible', '--name', title);
  await desktop.run('xdotool', 'windowactivate', '--sync', found.trim().split('\n').at(-1) ?? '');
}
