import { isAccepted } from '../../../model/results/acceptance.ts';
import { affects, type Defect } from '../../../model/results/defect.ts';
import { stateOf } from '../../../model/results/defect-state.ts';
import { compareReleases, hasReached } from '../../../model/results/release.ts';
import { type Build, countCases, defectsOf, outcomeAt, type Report } from '../report.ts';

/** A column of the timeline: a release, or a library of this run that is not a plain release. */
export interface Column {
  name: string;
  version: string;
  isRelease: boolean;
  /** The defect list was checked against a real build of this version. */
  checked: boolean;
  /** The library that stands for it in this run. */
  build?: Build;
  /** The ids of the defects that it has. */
  has: Set<string>;
  /** Of those, the ones whose workaround works on it. */
  remedied: Set<string>;
}

/**
 * Whether a column has a defect, and on what evidence: `seen` and `fixed` were measured in this run, `listed` when the
 * defect list was made, and `inferred` once by hand. `unproved` is expected of a build, and `unknown` is not, where this run
 * could neither show it nor rule it out.
 */
export type Presence = 'seen' | 'fixed' | 'listed' | 'inferred' | 'unproved' | 'unknown' | 'absent';

type Bare = Omit<Column, 'has' | 'remedied'>;

/** Where the case that proves a workaround ran on this build, it has the last word. */
function isRemedied({ id, workaround }: Defect, { version, build }: Bare, report: Report): boolean {
  if (!workaround || !hasReached(version, workaround.from ?? '0.0')) return false;
  const at = report.cases.findIndex((each) => each.id === workaround.provedBy);
  const proof = build && outcomeAt(report, build, at);
  return !proof || !(proof.verdict === 'skip' || proof.verdict === 'fail' || proof.defects.includes(id));
}

/** A distribution's build may be patched, so it never speaks for the release whose number it bears. */
export function columnsOf(report: Report): Column[] {
  const plain = new Map(report.builds.filter(({ label }) => !label).map((build) => [build.version, build]));
  const checked = new Set(report.releases.filter(({ measured }) => measured).map(({ version }) => version));
  const column = (name: string, version: string, isRelease: boolean, build?: Build): Column => {
    const bare = { name, version, isRelease, checked: checked.has(version), build };
    const has = report.defects.filter((defect) => !['absent', 'fixed', 'unknown'].includes(presenceOf(defect, bare)));
    const remedied = has.filter((defect) => isRemedied(defect, bare, report));
    return { ...bare, has: new Set(has.map(({ id }) => id)), remedied: new Set(remedied.map(({ id }) => id)) };
  };
  const versions = new Set([...report.releases.map(({ version }) => version), ...plain.keys()]);
  return [
    ...[...versions].map((version) => column(version, version, true, plain.get(version))),
    ...report.builds.filter(({ label }) => label).map((build) => column(build.name, build.version, false, build)),
  ].sort((a, b) => compareReleases(a.version, b.version));
}

export function isMeasured({ checked, build }: Column): boolean {
  return checked || Boolean(build?.judged);
}

export function casesShowing(defect: Defect, build?: Build): number {
  return build ? countCases(build, (outcome) => defectsOf(outcome).includes(defect.id)) : 0;
}

export function presenceOf(defect: Defect, { version, checked, isRelease, build }: Bare): Presence {
  const isListed = affects(defect, version);
  if (!build) return !isListed ? 'absent' : checked ? 'listed' : 'inferred';
  if (isAccepted(defect.id)) return casesShowing(defect, build) > 0 ? 'seen' : 'absent';
  const { state } = stateOf(build, defect.id);
  if (state === 'present') return 'seen';
  if (state === 'absent') return isListed ? 'fixed' : 'absent';
  if (isListed) return 'unproved';
  // The list speaks for a release that it was checked against, and for no other build.
  return isRelease && checked ? 'absent' : 'unknown';
}

/** Unfixed defects first, then by how recently they were fixed. */
export function newestFirst(defects: Defect[]): Defect[] {
  const end = ({ ranges }: Defect): string => (ranges.length ? (ranges.at(-1)?.fixedIn ?? 'unfixed') : '0.0');
  const start = ({ ranges }: Defect): string => ranges[0]?.from ?? '0.0';
  return defects.toSorted((a, b) => compareReleases(end(b), end(a)) || compareReleases(start(a), start(b)));
}
