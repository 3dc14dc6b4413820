import { join } from 'node:path';
import { bundle } from '../bundle.js';
import { foreground, USER_FOLDER } from '../foreground.js';
import { hasDisplay, prepareLauncher } from '../launch.js';
import { ROOT, say } from '../project.js';

export async function main(args: string[]): Promise<number> {
  await Promise.all([bundle('cli'), bundle('app')]);
  if (hasDisplay()) {
    const launch = await prepareLauncher(join(ROOT, 'dist/app'), args);
    return launch();
  }

  const cli = join(ROOT, 'dist/cli/lapse.js');
  say(
    'There is no display, so Lapse runs as a server with no window. To share a file, run this in another terminal:\n\n' +
      `  node ${/^[\w./-]+$/.test(cli) ? cli : `"${cli}"`} share FILE\n`,
  );
  return foreground(process.execPath, [cli, 'serve', ...args], { cwd: USER_FOLDER });
}
