// The main script under `npm run dev`: the built app, and a watch on its files. The app knows nothing of it.
const { app, BrowserWindow } = require('electron');
const { watch } = require('node:fs');
const { join } = require('node:path');

const folder = join(__dirname, '../dist/app');
const { restartCode } = require(join(app.getAppPath(), 'package.json'));

let restart = false;
/** @type {NodeJS.Timeout | undefined} */
let settling;

watch(folder, { recursive: true }, (_event, file) => {
  restart ||= !file?.startsWith('renderer');
  clearTimeout(settling);
  settling = setTimeout(() => {
    if (restart) app.exit(restartCode);
    else for (const window of BrowserWindow.getAllWindows()) window.webContents.reloadIgnoringCache();
  }, 100);
});

require(join(folder, 'main.cjs'));
