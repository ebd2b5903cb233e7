import { compileLibrary } from '../compile.ts';
import { releasePrefix } from '../releases.ts';
import { SOURCES } from './plants.ts';

/** Compiles the layer over a real release, and gives its path. */
export async function buildLayer(release: string, folder?: string): Promise<string> {
  const source = SOURCES.map((file) => `#include ${JSON.stringify(file)}\n`).join('');
  const flags = ['-Wall', '-Wno-parentheses', '-pthread', '-ldl'];
  return compileLibrary(source, {
    prefix: await releasePrefix(release),
    name: `liblayer-${release}.so`,
    folder,
    flags,
  });
}
