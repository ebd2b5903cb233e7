// From --as-version, --source and --has-fix to what each library is judged by.
import { namedDefects } from '../compare/gates.ts';
import { type Checkout, readCheckout } from '../harness/targets/checkout.ts';
import { UserError } from '../model/errors.ts';
import type { Defect } from '../model/results/defect.ts';
import type { Provenance } from '../model/results/provenance.ts';
import { compareReleases } from '../model/results/release.ts';
import type { Target } from '../model/results/target.ts';
import type { RunOptions } from './run-options.ts';

/** Takes the version that the library claims once it is loaded. */
export type ProvenanceFinder = (version: string) => { provenance?: Provenance; notes: string[] };

function releaseOf(asVersion: string): string {
  if (/^\d{1,4}\.\d{1,4}\.\d{1,4}$/.test(asVersion)) return asVersion;
  throw new UserError(`--as-version cannot be "${asVersion}"`, 'Give a release in full, such as 8.22.0.');
}

/** A checkout that nobody named counts only if the library can have been built from it. */
function weigh({ history, version: own }: Checkout, version: string, isNamed: boolean): Provenance & { note: string } {
  const where = `${history.folder} at ${history.head}`;
  const differs = compareReleases(own, version) !== 0;
  if (differs && !isNamed) {
    return {
      note: `The history of ${where} is not used, since that is ${own}. Build again, or add --source to use it.`,
    };
  }
  const remarks = [
    `It is expected to have the fixes in the history of ${where}${differs ? `, which is ${own}` : ''}.`,
    ...(history.shallow ? ['That clone is shallow, and "git fetch --unshallow" would show them all.'] : []),
  ];
  return { history, note: remarks.join(' ') };
}

/** Checks the options at once, before anything is downloaded. Gives the function that looks at each target. */
export async function provenanceReader(
  { asVersion, source, hasFixes = [], signal }: RunOptions,
  defects: Defect[],
): Promise<(target: Target) => Promise<ProvenanceFinder>> {
  const told: Provenance = {
    ...(asVersion !== undefined && { asVersion: releaseOf(asVersion) }),
    ...(hasFixes.length > 0 && {
      hasFixes: namedDefects('--has-fix', hasFixes, defects)
        .map(({ id }) => id)
        .sort(),
    }),
  };
  const wanted = defects.flatMap(({ ranges }) => ranges.flatMap(({ fixedBy = [] }) => fixedBy));
  const named = source === undefined ? undefined : await readCheckout(source, wanted, signal);

  return async ({ checkout: folder }) => {
    const notes = told.asVersion ? [`It is judged as ${told.asVersion}.`] : [];
    let checkout = named;
    // A release that the user names says all that a history would.
    if (!checkout && folder && !told.asVersion && wanted.length > 0) {
      try {
        checkout = await readCheckout(folder, wanted, signal);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        notes.push(`It is judged by its version alone: ${error.message}.`);
      }
    }
    return (version) => {
      const { history, note } = checkout ? weigh(checkout, version, checkout === named) : {};
      const provenance = { ...told, ...(history && { history }) };
      return { ...(Object.keys(provenance).length > 0 && { provenance }), notes: note ? [...notes, note] : notes };
    };
  };
}
