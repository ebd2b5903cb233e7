// What is known of a build beyond the version that it claims, and which defects it may therefore have.
import { affects, broughtByFix, type Defect, predatesFix, type ReleaseRange } from './defect.ts';
import { isPrerelease, releaseNumbers } from './release.ts';

/** The git history of curl that a build comes from. */
export interface History {
  folder: string;
  head: string;
  /** Of the commits that fix known defects, those that it holds or has picked. */
  commits: string[];
  /** It is cut short, so a fix may be in the tree and not among `commits`. */
  shallow?: true;
}

export interface Provenance {
  /** It is judged as this release. */
  asVersion?: string;
  history?: History;
  /** The defects whose fixes its user says that it has. */
  hasFixes?: string[];
}

export interface Versioned {
  version: string;
  provenance?: Provenance;
}

export const judgedVersion = ({ version, provenance }: Versioned): string => provenance?.asVersion ?? version;

/** Where a checkout lies, and its other commits, make no difference. */
export function isJudgedAlike(a: Versioned, b: Versioned): boolean {
  const grounds = ({ asVersion = '', history, hasFixes = [] }: Provenance = {}): string =>
    JSON.stringify([asVersion, history?.commits ?? [], hasFixes]);
  return grounds(a.provenance) === grounds(b.provenance);
}

/** The range whose fix a build of this version can have got as a backport. */
export function backportedRange({ ranges }: Defect, version: string): ReleaseRange | undefined {
  return ranges.find((range) => predatesFix(range, version));
}

/** The defect without the ranges whose fixes this build has. */
function withoutFixed(defect: Defect, { history, hasFixes }: Provenance = {}): Defect {
  if (hasFixes?.includes(defect.id)) return { ...defect, ranges: [] };
  const isFixed = ({ fixedBy }: ReleaseRange): boolean =>
    Boolean(fixedBy?.length && fixedBy.every((commit) => history?.commits.includes(commit)));
  return { ...defect, ranges: defect.ranges.filter((range) => !isFixed(range)) };
}

/** Whether its version has the defect, and nothing says that this build has the fix. */
export function isExpected(defect: Defect, build: Versioned): boolean {
  return affects(withoutFixed(defect, build.provenance), judgedVersion(build));
}

/** A defect that a build's version does not have, and that upstream had together with a fix that the build has. */
export interface Companion {
  id: string;
  /** The defect of that fix, and the first release with it. */
  fix: string;
  release: string;
  /** The fix's own commits brought it. */
  isDirect: boolean;
}

export function companionsOf(build: Versioned, defects: Defect[]): Companion[] {
  const version = judgedVersion(build);
  const fixes = defects.filter(({ id }) => build.provenance?.hasFixes?.includes(id));
  if (fixes.length === 0) return [];
  const ofOtherReleases = defects
    .filter((defect) => !affects(defect, version))
    .map((defect) => withoutFixed(defect, build.provenance));
  const found = fixes.flatMap((fix): Companion[] => {
    const range = backportedRange(fix, version);
    const release = range?.fixedIn;
    if (!range || !release) return [];
    const direct = broughtByFix(range, ofOtherReleases);
    return ofOtherReleases
      .filter((defect) => direct.includes(defect) || affects(defect, release))
      .map((defect) => ({ id: defect.id, fix: fix.id, release, isDirect: direct.includes(defect) }));
  });
  const directFirst = found.toSorted((a, b) => Number(b.isDirect) - Number(a.isDirect));
  return directFirst.filter(({ id }, index) => directFirst.findIndex((each) => each.id === id) === index);
}

/** The defects as the judge must see them for this build: `affects` then says which it may have. */
export function defectsOfBuild(build: Versioned, defects: Defect[]): Defect[] {
  if (!build.provenance) return defects;
  const companions = new Map(companionsOf(build, defects).map((companion) => [companion.id, companion]));
  // Of two defects that predict the same, the earlier is named. One from another commit is the less likely.
  const rank = ({ id }: Defect): number => Number(companions.get(id)?.isDirect === false);
  return defects
    .toSorted((a, b) => rank(a) - rank(b))
    .map((defect) =>
      companions.has(defect.id) ? { ...defect, ranges: [{ from: '0.0.0' }] } : withoutFixed(defect, build.provenance),
    );
}

/** The release that a -DEV or -rc build leads up to, and the defects that it may have though that release does not. */
export function excusesOf(build: Versioned, defects: Defect[]): { release: string; ids: string[] } {
  const version = judgedVersion(build);
  const release = releaseNumbers(version)?.join('.') ?? version;
  const excused = isPrerelease(version)
    ? defects.filter((each) => isExpected(each, build) && !affects(each, release))
    : [];
  return { release, ids: excused.map(({ id }) => id) };
}
