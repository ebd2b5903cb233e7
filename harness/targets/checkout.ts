// The git checkout of curl that a build comes from. It is only ever read.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { UserError } from '../../model/errors.ts';
import type { History } from '../../model/results/provenance.ts';
import { complaintOf, findTool, runTool } from './tool.ts';

const VERSION_HEADER = 'include/curl/curlver.h';

const isCheckout = (folder: string): boolean =>
  existsSync(join(folder, '.git')) && existsSync(join(folder, VERSION_HEADER));

/** A CMake build folder may lie anywhere, and says where its source is. */
function cmakeSource(folder: string): string | undefined {
  try {
    return /^CURL_SOURCE_DIR:\w+=(.+)$/m.exec(readFileSync(join(folder, 'CMakeCache.txt'), 'utf8'))?.[1];
  } catch {
    return undefined;
  }
}

export function checkoutOf(file: string): string | undefined {
  const folder = dirname(file);
  if (folder === file) return undefined;
  const source = cmakeSource(folder);
  if (source) return isCheckout(source) ? source : undefined;
  return isCheckout(folder) ? folder : checkoutOf(folder);
}

export interface Checkout {
  history: History;
  /** What a build of its HEAD calls itself. */
  version: string;
}

/** Finds which of these commits are in the history of HEAD, or were picked into it with `git cherry-pick -x`. */
export async function readCheckout(given: string, wanted: string[], signal?: AbortSignal): Promise<Checkout> {
  const folder = resolve(given);
  const refusal = (cause: string): UserError =>
    new UserError(
      `cannot read curl's history in ${given}: ${cause}`,
      'Name a git checkout of curl, or use --as-version.',
    );
  const program = findTool('git');
  if (!program) throw refusal('git is not on PATH');
  // A hook and "git bisect run" set these for their own repository.
  const env = { GIT_DIR: undefined, GIT_WORK_TREE: undefined };
  const git = async (...args: string[]): Promise<string> => {
    const outcome = await runTool(program, ['-C', folder, ...args], { env, signal });
    if (!outcome.ok) throw refusal(complaintOf(outcome));
    return outcome.stdout;
  };
  const [shallow, head = ''] = (await git('rev-parse', '--is-shallow-repository', 'HEAD')).split('\n');
  const version = /define LIBCURL_VERSION "([^"]+)"/.exec(await git('cat-file', 'blob', `HEAD:${VERSION_HEADER}`))?.[1];
  if (!version) throw refusal(`${VERSION_HEADER} names no version`);
  const [own, picks] = await Promise.all([
    git('rev-list', 'HEAD', '--'),
    git('rev-list', '--grep=^(cherry picked from commit', '--basic-regexp', '--format=%B', 'HEAD', '--'),
  ]);
  const held = `\n${own}${picks.match(/(?<=^\(cherry picked from commit )\w+/gm)?.join('\n') ?? ''}`;
  const commits = [...new Set(wanted)].filter((commit) => held.includes(`\n${commit}`)).sort();
  return {
    version,
    history: { folder, head: head.slice(0, 10), commits, ...(shallow === 'true' && { shallow: true }) },
  };
}
