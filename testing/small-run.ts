// A few cases and a misbehaving library, for tests of the command that should not depend on the catalogue.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { StoredResults } from '../formats/results-codec.ts';
import { compileLibrary } from './compile.ts';
import { releasePrefix } from './releases.ts';
import { scratchFolder } from './scratch.ts';

export const REPORTS = ['index.html', 'junit.xml', 'results.json', 'results.tap', 'summary.md'];

/** On 8.12.1 the fragments show a known defect. */
const CASES = `
- {id: mine/text, send: [text: hello], client: {driver: callback}}
- {id: mine/tls, send: [text: hello], client: {driver: recv, tls: true}}
- {id: mine/fragments, send: [{text: one, fin: false}, continuation: two], client: {driver: multi}}
- {id: mine/truncated, send: [hex: 81 05 68], client: {driver: recv}}
- {id: mine/binary, send: [binary: bytes], client: {driver: callback}}
`;

/** The arguments that select those cases. */
export function smallCases(folder = scratchFolder()): string[] {
  const file = join(folder, 'my cases.yaml');
  writeFileSync(file, CASES);
  return ['--cases', file];
}

const WRAPPER = `
#define _GNU_SOURCE
#include <curl/curl.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
const struct curl_ws_frame *curl_ws_meta(CURL *easy) {
  static struct curl_ws_frame copy;
  const struct curl_ws_frame *real = ((typeof(curl_ws_meta) *)dlsym(RTLD_NEXT, "curl_ws_meta"))(easy);
  if (!real || !(real->flags & CURLWS_BINARY)) return real;
  copy = *real;
  ON_BINARY;
  return &copy;
}`;

/** A real 8.21.0 that runs this C statement on the `copy` of each record of a binary frame. */
export async function wrappedLibrary(onBinary: string, folder = scratchFolder()): Promise<string> {
  const prefix = await releasePrefix('8.21.0');
  return compileLibrary(WRAPPER.replace('ON_BINARY', onBinary), { prefix, folder, flags: ['-ldl'] });
}

export function storedResults(folder: string): StoredResults {
  return JSON.parse(readFileSync(join(folder, 'results.json'), 'utf8'));
}

/** `id verdict` of each result, library after library. */
export function verdictsIn(folder: string): string[] {
  return storedResults(folder).libraries.flatMap(({ results }) => results.map(({ id, verdict }) => `${id} ${verdict}`));
}
