import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** An extension lies in PREFIX/lib/python3.N/…, and that Python's library in PREFIX/lib. */
function libpythonFor(extension: string): string | undefined {
  const [, home, version] = /^(.*\/python(3\.\d+t?))\//.exec(extension) ?? [];
  if (!home || !existsSync(home)) return undefined;
  const name = readdirSync(dirname(home)).find((each) => each.startsWith(`libpython${version}.so`));
  return name && join(dirname(home), name);
}

/** What to do about a library that a worker could not load. */
export function loadRemedy(problem: string): string {
  const [, file = '', symbol] = /library: (.*): undefined symbol: (\w+)(?!\w|, version)/.exec(problem) ?? [];
  if (symbol && /^_?Py/.test(symbol)) {
    return `It is a Python extension, and needs Python's library: add --preload ${libpythonFor(file) ?? 'with the path of libpython3.N.so'}`;
  }
  if (symbol)
    return `It expects ${symbol} from the program that loads it. Add --preload with a library that defines it.`;
  if (problem.startsWith('--preload')) return 'Give --preload a shared library, after any others that it needs.';
  return 'Name a working libcurl shared library. If one of its dependencies is missing, add --library-path.';
}

/** What to do about a worker that did not start, going by what it printed. */
export function startRemedy(stderr: string): string {
  return /executable|SetPermissions|mprotect/i.test(stderr)
    ? 'This system does not let memory become executable. Run the command with "node --jitless".'
    : 'Node must be able to start a second process of its own.';
}
