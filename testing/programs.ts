// Client programs for tests, and where .ci/prepare puts what they need.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodeResults, type StoredResults } from '../formats/results-codec.ts';
import type { Library, Verdict } from '../model/results/results.ts';
import { shellQuote } from '../reports/again.ts';
import { type CliOptions, cli, type Ended } from './cli.ts';
import { unmet } from './needs.ts';
import { releaseLibrary } from './releases.ts';

export const PREPARED = {
  bindings: '/opt/curl-ws-conformance-bindings',
  static: '/opt/curl-ws-conformance-static',
  i386: '/opt/curl-ws-conformance-i386',
  arm64: '/opt/curl-ws-conformance-arm64',
  s390x: '/opt/curl-ws-conformance-s390x',
  /** The package of s390x's suite, for this machine. */
  amd64: '/opt/curl-ws-conformance-amd64',
  node: '/opt/curl-ws-conformance-node',
  npm: '/opt/curl-ws-conformance-npm',
};

export const lacksPrepared = (name: keyof typeof PREPARED): boolean =>
  unmet(existsSync(PREPARED[name]), PREPARED[name]);

export const inCheckout = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const client = (...words: string[]): string => `client:${words.map(shellQuote).join(' ')}`;

/** A program over a real release, correct but for this mistake. */
export async function mistakenClient(version: string, mistake = '', driver = 'recv'): Promise<string> {
  return client('python3', inCheckout('testing/mistaken_client.py'), await releaseLibrary(version), driver, mistake);
}

/** A program with no libcurl in it, which behaves or misbehaves in this way. */
export const mockClient = (...manner: string[]): string =>
  client(process.execPath, inCheckout('testing/mock-client.js'), ...manner);

export const only = (...globs: string[]): string[] => globs.flatMap((glob) => ['--only', glob]);

/** Runs `run`, and reads the results that it wrote. */
export const runOn = (args: string[], options?: CliOptions): Promise<Ended & { libraries: Library[] }> =>
  cli(['run', ...args], options).then(withResults);

export function withResults(ended: Ended): Ended & { libraries: Library[] } {
  const file = join(ended.cwd, 'reports/latest/results.json');
  if (!existsSync(file)) return { ...ended, libraries: [] };
  return { ...ended, libraries: decodeResults(JSON.parse(readFileSync(file, 'utf8')) as StoredResults).libraries };
}

export const idsWith = (library: Library, ...verdicts: Verdict[]): string[] =>
  library.results.filter(({ verdict }) => verdicts.includes(verdict)).map(({ id }) => id);
