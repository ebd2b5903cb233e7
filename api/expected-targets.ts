// `report --expect`: a matrix job that is lost leaves no file, so only its name can be missed.
import { RELEASES } from '../fixtures/releases.ts';
import { inRange, parseTarget } from '../harness/targets/spec.ts';
import { UserError } from '../model/errors.ts';
import { publicTarget } from '../model/results/command-secrets.ts';
import type { Library } from '../model/results/results.ts';

function listedIn(json: string): string[] {
  try {
    const list: unknown[] = JSON.parse(json);
    if (list.length > 0 && list.every((name) => typeof name === 'string')) return list;
  } catch {
    // Told below, like a list of something else.
  }
  throw new UserError(`--expect cannot be ${json}`, 'Give a JSON list of targets, as "releases" prints it.');
}

function releasesIn(name: string): string[] {
  const spec = parseTarget(name);
  if (spec.is !== 'all' && spec.is !== 'range') return [publicTarget(name).name];
  const versions = RELEASES.filter(
    ({ version, measured }) => measured && (spec.is === 'all' || inRange(version, spec)),
  );
  if (versions.length > 0) return versions.map(({ version }) => version);
  throw new UserError(`--expect ${name} includes none of the measured releases`, 'Name each release in full.');
}

/** Each value is a target as `run` takes it, several with commas between, or a JSON list. Gives those with no results. */
export function missingTargets(values: string[], libraries: Pick<Library, 'target'>[]): string[] {
  const present = new Set(libraries.map(({ target }) => target));
  const names = values.flatMap((value) => {
    if (present.has(publicTarget(value).name)) return [];
    return value.trimStart().startsWith('[') ? listedIn(value) : value.split(',').map((name) => name.trim());
  });
  return [...new Set(names.flatMap(releasesIn))].filter((name) => !present.has(name));
}
