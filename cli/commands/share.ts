import type { Command } from 'commander';
import { newLinkJson } from '../../core/links/json.js';
import { withLapse } from '../home.js';
import { addLinkFlags, type LinkFlags, readLinkFlags } from '../link-options.js';
import { print, printJson, tell, warn } from '../terminal.js';

interface ShareFlags extends LinkFlags {
  config?: string;
  json?: boolean;
}

export function registerShare(program: Command): void {
  const command = program
    .command('share')
    .summary('make a link to files or a folder')
    .description('Make one link to the given files or folder. The app or "lapse serve" serves it.')
    .argument('<path...>', 'files or folders');
  addLinkFlags(command)
    .option('--config <file>', 'read settings from this file')
    .option('--json', 'print {"id","url","token","expireAt"}')
    .addHelpText(
      'after',
      `
Examples:
  lapse share report.pdf --expires 2h
  lapse share photos/ --expires "3 days" --downloads 1 --qr
  lapse share contract.pdf --password-stdin < password.txt`,
    )
    .action(share);
}

async function share(paths: string[], flags: ShareFlags): Promise<void> {
  const options = await readLinkFlags(flags);
  const sharing = await import('../sharing.js');
  await withLapse(flags, async (lapse) => {
    const link = await sharing.makeLink(lapse, await sharing.scanAndReport(lapse, paths), options);
    if (flags.json) printJson(newLinkJson(link));
    else print(link.url);
    if (flags.qr) sharing.tellQr(link.url);
    tell(sharing.describeLink(link, lapse.now()));
    sharing.tellReach(lapse);
    sharing.warnOfPlainHttp(lapse, link);
    sharing.tellKeystore(lapse);
    if (!lapse.store.servers.running()) {
      warn('no server is running, so the link will not open yet. Start the app, or run "lapse serve".');
    }
  });
}
