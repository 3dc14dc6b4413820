// The offline runtime has no default app, so this stands in for it: `electron FOLDER` runs the app in FOLDER,
// as it does on the official Electron. One cached runtime thereby serves every checkout at once.
const { app } = require('electron');
const { join, resolve } = require('node:path');

const folder = resolve(process.argv.slice(1).find((argument) => !argument.startsWith('-')) ?? '.');
const { name, productName, version, desktopName, main } = require(join(folder, 'package.json'));

Object.defineProperty(process, 'defaultApp', { value: true, enumerable: true });
app.setName(productName ?? name);
const internals =
  /** @type {Record<'setVersion' | 'setDesktopName' | 'setAppPath', (value: string) => void>} */ (
    /** @type {unknown} */ (app)
  );
internals.setVersion(version);
internals.setDesktopName(desktopName ?? `${name}.desktop`);
internals.setAppPath(folder);

require(join(folder, main));
