import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { CONDA_LIBRARY, fetchPrefix } from '../harness/targets/conda.ts';

/** The conda prefix of a release, with lib/libcurl.so.4 and include/. It is fetched into the user's cache once. */
export async function releasePrefix(version: string): Promise<string> {
  return realpathSync(await fetchPrefix(version, {}));
}

export async function releaseLibrary(version: string): Promise<string> {
  return join(await releasePrefix(version), CONDA_LIBRARY);
}
