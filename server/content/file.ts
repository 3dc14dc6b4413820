import { constants, type Stats } from 'node:fs';
import { access, lstat, realpath } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { mediaType } from './media.js';
import { missing, openSource, sourceOf, versionOf } from './source.js';
import type { Content } from './types.js';

/** Looks at the disk that have been asked for and have not begun. */
const waiting = new Map<string, Promise<Content>>();

/**
 * The file at the real path `path`, as it is now. Throws `file_missing` when it is absent, unreadable or not a regular
 * file, or when any part of the path has become a symlink.
 *
 * Requests that arrive together share one look at the disk. It begins after the last of them, so none gets an old answer.
 */
export function fileContent(path: string, name: string): Promise<Content> {
  const key = `${path}\0${name}`;
  let content = waiting.get(key);
  if (!content) {
    content = setImmediate().then(async () => {
      waiting.delete(key);
      return contentOf(name, path, await examine(name, path));
    });
    waiting.set(key, content);
  }
  return content;
}

/** Always on the thread pool: this is a request's first touch of a disk that may be asleep or unplugged. */
async function examine(name: string, path: string): Promise<Stats> {
  try {
    const [stats, real] = await Promise.all([lstat(path), realpath(path), access(path, constants.R_OK)]);
    if (!stats.isFile() || real !== path) throw missing(name);
    return stats;
  } catch (error) {
    throw missing(name, error);
  }
}

function contentOf(name: string, path: string, stats: Stats): Content {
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
