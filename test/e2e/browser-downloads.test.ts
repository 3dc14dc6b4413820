import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../support/browser.js';
import { AWKWARD_NAMES } from '../support/content.js';
import { serveHome } from '../support/home.js';

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

async function download(page, url) {
  const started = page.waitForEvent('download');
  // A navigation that turns into a download is reported as failed.
  await page.goto(url).catch(() => {});
  const file = await started;
  return [file.suggestedFilename(), readFileSync(await file.path(), 'utf8')];
}

test('Chromium saves each file under its own name', async () => {
  const { home, share } = await serveHome();
  const page = await browser.newPage();
  for (const name of AWKWARD_NAMES) {
    expect(await download(page, `${(await share(home.file(name, name))).url}?dl=1`)).toEqual([name, name]);
  }
});

test.each([
  ['page.html', '<script>localStorage.ran = "yes"</script>'],
  ['logo.svg', '<svg xmlns="http://www.w3.org/2000/svg"><script>localStorage.ran = "yes"</script></svg>'],
])(
  '%s is saved, and runs no script even if a proxy drops the header that says to save it',
  async (name, text) => {
    const { home, share, url } = await serveHome();
    const link = `${(await share(home.file(name, text))).url}?dl=1`;
    const page = await browser.newPage();
    expect(await download(page, link)).toEqual([name, text]);

    const response = await page.request.get(link);
    const showWithout = async (...dropped) => {
      const headers = Object.fromEntries(
        Object.entries(response.headers()).filter(([key]) => !dropped.includes(key)),
      );
      await page.route(response.url(), (route) => route.fulfill({ headers, body: text }), { times: 1 });
      await page.goto(response.url());
      await page.goto(`${url}/healthz`);
      return page.evaluate('localStorage.ran');
    };
    expect(await showWithout('content-disposition')).toBeUndefined();
    expect(await showWithout('content-disposition', 'content-security-policy')).toBe('yes');
  },
);
