// What passed only because of what a build says of itself, or of what its user says. Every outcome tells it.
import { affects, broughtByFix, type Defect } from '../model/results/defect.ts';
import { backportedRange, companionsOf, excusesOf, judgedVersion } from '../model/results/provenance.ts';
import type { Library, Results } from '../model/results/results.ts';
import { counted } from '../model/text/printable.ts';
import { libraryLabels } from '../model/text/wording.ts';

const casesShowing = ({ results }: Library, id: string): number =>
  results.filter(({ defects }) => defects?.includes(id)).length;

const withCount = (library: Library, id: string): string => `${id} (${counted(casesShowing(library, id), 'case')})`;

function excused(library: Library, defects: Defect[]): string[] {
  const { release, ids } = excusesOf(library, defects);
  const shown = ids.filter((id) => casesShowing(library, id) > 0).map((id) => withCount(library, id));
  if (shown.length === 0) return [];
  const suffix = library.version.replace(/^[\d.]+/, '');
  const remedy = library.provenance?.history
    ? `Its history does not show the fixes. To be strict, add --as-version ${release}.`
    : `To be strict, add --as-version ${release}, or --source with its git checkout.`;
  return [
    `${counted(shown.length, 'defect')} that ${release} has fixed passed only because the version ends in ${suffix}: ${shown.join(', ')}. ${remedy}`,
  ];
}

function cameAlong(library: Library, defects: Defect[]): string[] {
  return companionsOf(library, defects)
    .filter(({ id }) => casesShowing(library, id) > 0)
    .map(({ id, fix, release, isDirect }) =>
      isDirect
        ? `${withCount(library, id)} came along with the fix for ${fix}, as it did upstream.`
        : `${withCount(library, id)} came along. Upstream had it in ${release}, the release that fixed ${fix}, but from another commit.`,
    );
}

/** A backport that nobody has declared shows as failures: the defects that its fix brought upstream. */
function undeclared(library: Library, defects: Defect[]): string[] {
  const version = judgedVersion(library);
  const stray = new Set(library.results.flatMap(({ outOfRange = [] }) => outOfRange));
  return defects.flatMap((defect) => {
    const range =
      affects(defect, version) &&
      !library.provenance?.hasFixes?.includes(defect.id) &&
      backportedRange(defect, version);
    const brought = range
      ? broughtByFix(range, defects).filter((each) => stray.has(each.id) && !affects(each, version))
      : [];
    if (brought.length === 0) return [];
    const names = brought.map(({ id }) => id).join(', ');
    return `upstream's fix for ${defect.id} brought ${names}. If this build has that fix, add --has-fix ${defect.id}.`;
  });
}

export function describeAllowances({ libraries, defects }: Results): string[] {
  const labels = libraryLabels(libraries);
  return libraries.flatMap((library, index) =>
    [excused, cameAlong, undeclared]
      .flatMap((tell) => tell(library, defects))
      .map((text) => `${labels[index]}: ${text}`),
  );
}
