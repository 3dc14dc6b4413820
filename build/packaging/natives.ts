import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FileSet } from 'electron-builder';
import { ROOT } from '../project.js';

const folderOf = (name: string) => join(ROOT, 'node_modules', name);

function packageFiles(name: string, filter: string[]): FileSet {
  return { from: folderOf(name), to: `node_modules/${name}`, filter };
}

/**
 * The only packages that are not bundled: keytar and libsql, with this system's binaries.
 * Both use N-API, so nothing is rebuilt for Electron.
 */
export function nativeModules(): FileSet[] {
  const libsql = JSON.parse(readFileSync(join(folderOf('libsql'), 'package.json'), 'utf8')) as Record<
    'dependencies' | 'optionalDependencies',
    object
  >;
  // Electron needs glibc, so the musl binaries would be dead weight.
  const binaries = Object.keys(libsql.optionalDependencies).filter(
    (name) => existsSync(folderOf(name)) && !name.includes('musl'),
  );
  return [
    packageFiles('keytar', [
      'package.json',
      'LICENSE*',
      'lib',
      `prebuilds/${process.platform}-${process.arch}`,
    ]),
    ...['libsql', ...Object.keys(libsql.dependencies), ...binaries].map((name) =>
      packageFiles(name, ['**/*', '!README.md', '!**/*.d.ts']),
    ),
  ];
}
