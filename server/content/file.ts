import { constants } from 'node:fs';
import { access, lstat, realpath } from 'node:fs/promises';
import { mediaType } from './media.js';
import { missing, openSource, sourceOf, versionOf } from './source.js';
import type { Content } from './types.js';

/**
 * The file at the real path `path`, as it is now. Throws `file_missing` when it is absent, unreadable or not a regular
 * file, or when any part of the path has become a symlink.
 */
export async function fileContent(path: string, name: string): Promise<Content> {
  const [stats, real] = await Promise.all([lstat(path), realpath(path), access(path, constants.R_OK)]).catch(
    (error: unknown) => {
      throw missing(name, error);
    },
  );
  if (!stats.isFile() || real !== path) throw missing(name);
  const source = sourceOf(name, path, stats);
  return {
    name,
    type: mediaType(name),
    size: source.size,
    version: versionOf(source),
    modified: stats.mtime,
    open: () => openSource(source),
  };
}
