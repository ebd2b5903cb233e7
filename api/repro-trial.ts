// Builds a reproducer against the library of a bug report, and sees that it fails there.

import { existsSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { cachedPrefix } from '../harness/targets/conda.ts';
import { includeFolder } from '../harness/targets/headers.ts';
import { homeFolder } from '../harness/targets/home.ts';
import { complaintOf, findTool, runTool } from '../harness/targets/tool.ts';
import type { Case } from '../model/case/case.ts';
import type { Library } from '../model/results/results.ts';
import type { Program } from '../reports/repro/bug-report.ts';
import type { CaseOptions } from './show.ts';

/** The library may be one that has libcurl as a dependency. */
const wrapped = ({ dependencies }: Library): string[] => dependencies.filter((path) => /\/libcurl[^/]*$/.test(path));

const quoted = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** A report is public, so it does not tell the name of the user's home folder. */
function shown(path: string): string {
  const home = homeFolder();
  return home && path.startsWith(`${home}/`) ? `~/${quoted(path.slice(home.length + 1))}` : quoted(path);
}

function buildCommand(library: Library, include: string | undefined, tls: string[]): string {
  const { path, version } = library;
  const prefix = cachedPrefix(version);
  const rest = [...wrapped(library).map(shown), ...tls, '&& ./a.out'].join(' ');
  if (prefix && path.startsWith(`${realpathSync(prefix)}/`)) {
    return `P=${shown(prefix)}; cc repro.c -I"$P/include" -L"$P/lib" -Wl,-rpath,"$P/lib" -lcurl ${rest}`;
  }
  return `L=${shown(path)}; cc repro.c ${include ? `-I ${shown(include)} ` : ''}"$L" -Wl,-rpath,"\${L%/*}" ${rest}`;
}

export async function tryProgram(
  source: string,
  { client }: Case,
  library: Library,
  { libraryPath = [], signal }: CaseOptions,
): Promise<Program> {
  const cc = findTool('cc', 'gcc', 'clang');
  if (!cc) return { whyNone: 'It could not be tried, since there is no C compiler on PATH.' };
  const isHere = existsSync(library.path) && !/^docker:/.test(library.target);
  if (!isHere) return { whyNone: 'It could not be tried, since the library is not a file of this machine.' };
  const include = includeFolder(library.path);
  const folders = [dirname(library.path), ...libraryPath, ...library.dependencies.map(dirname)];
  const scratch = mkdtempSync(join(tmpdir(), 'curl-ws-repro-'));
  try {
    const [file, program] = [join(scratch, 'repro.c'), join(scratch, 'repro')];
    writeFileSync(file, source);
    let whyNone = '';
    // What shows without TLS is the simpler report.
    for (const tls of client.tls ? [[], ['-DTLS', '-lssl', '-lcrypto']] : [[]]) {
      const flags = [
        ...(include ? [`-I${include}`] : []),
        library.path,
        ...wrapped(library),
        `-L${dirname(library.path)}`,
        ...tls,
      ];
      const built = await runTool(cc, [file, '-o', program, ...flags, '-Wl,--allow-shlib-undefined'], { signal });
      if (!built.ok) return { whyNone: `It could not be built here: ${complaintOf(built).replaceAll(scratch, '.')}` };
      const ran = await runTool(program, [], { env: { LD_LIBRARY_PATH: [...new Set(folders)].join(':') }, signal });
      // The first line shows that the loader gave it this library.
      const isSame = ran.stdout.startsWith(`${library.versionString}\n`);
      if (isSame && !ran.ok && /^WRONG: /m.test(ran.stdout)) {
        return { source, buildWith: buildCommand(library, include, tls), output: ran.stdout };
      }
      whyNone = isSame
        ? 'It does not show this failure.'
        : `It could not be run here: ${complaintOf(ran).replaceAll(scratch, '.')}`;
    }
    return { whyNone };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
