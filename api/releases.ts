import { publishedReleases } from '../harness/targets/conda.ts';
import { compareReleases } from '../model/results/release.ts';
import { MEASURED_RELEASES } from './targets.ts';

/** The releases that `all` stands for, oldest first. `newer` asks conda-forge, and adds those published since. */
export async function releases(options: { newer?: boolean } = {}): Promise<string[]> {
  const published = options.newer ? await publishedReleases({}) : [];
  const isNewer = (version: string): boolean => MEASURED_RELEASES.every((known) => compareReleases(version, known) > 0);
  return [...MEASURED_RELEASES, ...published.filter(isNewer)];
}
