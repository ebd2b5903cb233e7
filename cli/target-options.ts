// The options that say how a target is loaded, and what it is judged by.
import { UserError } from '../api/messages.ts';
import type { RunOptions } from '../api/run-options.ts';
import type { Values } from './arguments.ts';

export const LOADING_OPTIONS = { 'library-path': 'list', preload: 'list', env: 'list' } as const;

export const LOADING_HELP = `\
  --library-path DIR      look here too for a library's dependencies, or in debian:SUITE; repeatable
  --preload LIB           load this first, such as libpython for a libcurl inside a Python extension; repeatable
  --env NAME=VALUE        hand this variable to the library, such as CURL_WS_CHUNK_SIZE=8; the reports show
                          the value; repeatable`;

export const PROVENANCE_OPTIONS = { 'as-version': 'value', source: 'value', 'has-fix': 'list' } as const;

export const PROVENANCE_HELP = `\
  --as-version RELEASE    judge each target as this release, whatever it calls itself
  --source DIR            fail for defects that this git checkout of curl has fixed (default: the one it was built in)
  --has-fix DEFECT        the build has upstream's fix: fail if the defect shows, but allow the other defects of
                          the first release with that fix; repeatable`;

function variableOf(pair: string): [string, string] {
  const at = pair.indexOf('=');
  if (at > 0) return [pair.slice(0, at), pair.slice(at + 1)];
  throw new UserError(`--env cannot be "${pair}"`, 'Give NAME=VALUE, such as CURL_WS_CHUNK_SIZE=8.');
}

export function readLoading(
  options: Values<typeof LOADING_OPTIONS>,
): Pick<RunOptions, 'libraryPath' | 'preload' | 'env'> {
  return {
    libraryPath: options['library-path'],
    preload: options.preload,
    env: Object.fromEntries(options.env.map(variableOf)),
  };
}

export function readProvenance(
  options: Values<typeof PROVENANCE_OPTIONS>,
): Pick<RunOptions, 'asVersion' | 'source' | 'hasFixes'> {
  return { asVersion: options['as-version'], source: options.source, hasFixes: options['has-fix'] };
}
