import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** Version 0.1.0. The goals for speed are ratios to it, since times differ from machine to machine. */
export const EARLIER_COMMIT = 'a5d79eb';

/** Builds that commit from this repository's history, with today's npm packages. Gives the path of its command. */
export function buildEarlier(folder: string): string {
  mkdirSync(folder);
  try {
    execFileSync('git', ['archive', '--output', join(folder, 'source.tar'), EARLIER_COMMIT], { stdio: 'pipe' });
  } catch (cause) {
    throw new Error(`The benchmark needs commit ${EARLIER_COMMIT}. Run it in a clone with the whole history.`, {
      cause,
    });
  }
  execFileSync('tar', ['-xf', 'source.tar'], { cwd: folder });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  execFileSync(process.execPath, ['scripts/build.js'], { cwd: folder });
  return join(folder, 'dist/cli.js');
}
