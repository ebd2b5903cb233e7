import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The headers of a prefix, a DESTDIR or a build tree. Without one, the compiler takes the system's. */
export function includeFolder(library: string): string | undefined {
  const above = [1, 2, 3, 4].map((steps) => join(library, ...Array<string>(steps + 1).fill('..')));
  const sources = above.flatMap((folder) => {
    const cache = join(folder, 'CMakeCache.txt');
    return (existsSync(cache) && /^CMAKE_HOME_DIRECTORY:\w+=(.+)$/m.exec(readFileSync(cache, 'utf8'))?.[1]) || [];
  });
  const folders = [...sources, ...above].map((folder) => join(folder, 'include'));
  return folders.find((folder) => existsSync(join(folder, 'curl/websockets.h')));
}
