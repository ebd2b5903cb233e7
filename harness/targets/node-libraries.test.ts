import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { compileLibrary } from '../../testing/compile.ts';
import { lacks } from '../../testing/needs.ts';
import { releasePrefix } from '../../testing/releases.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { loaded, put } from '../../testing/targets.ts';
import { nodeLibraries } from './node-libraries.ts';

vi.mock('./node-libraries.ts', { spy: true });
const { execPath } = process;
afterEach(() => {
  process.execPath = execPath;
});

const libdep = (source, folder) =>
  compileLibrary(source, { folder, name: 'libdep.so.1', flags: ['-Wl,-soname,libdep.so.1'] });
const needing = (folder) => [join(folder, 'libdep.so.1'), `-Wl,--enable-new-dtags,-rpath,${folder}`];

/** Loads a library that brings its own libdep.so.1, under a Node that links another, as Debian's links libssl. */
async function clash(source: string) {
  const [system, own] = [scratchFolder(), scratchFolder()];
  const nodes = await libdep('int for_node;', system);
  const part = await compileLibrary('extern int for_node; int *use = &for_node;', { flags: needing(system) });
  process.execPath = put(join(system, 'node'), `#!/bin/sh\nLD_PRELOAD='${part}' exec '${execPath}' "$@"\n`, 0o755);
  vi.mocked(nodeLibraries).mockReturnValue(new Map([['libdep.so.1', nodes]]));

  await libdep(source, own);
  const user = source.includes('for_target') ? 'extern int for_target; int *p = &for_target;' : 'int x;';
  const library = await compileLibrary(user, { prefix: await releasePrefix('8.14.1'), flags: needing(own) });
  return { nodes, notes: (await loaded(library)).notes.join('\n') };
}

describe.skipIf(lacks('cc'))('where Node links a library of the same name', () => {
  test("the target's copy is used if Node works with it", async () => {
    expect((await clash('int for_node, for_target;')).notes).not.toContain('libdep');
  });

  test("otherwise Node's is, and the results say so", async () => {
    const { nodes, notes } = await clash('int neither;');
    expect(notes).toContain(`This Node needs ${nodes}, which is used in place of`);
  });
});
