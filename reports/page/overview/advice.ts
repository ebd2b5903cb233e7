import { isAccepted } from '../../../model/results/acceptance.ts';
import { type Defect, type ReleaseRange, touches } from '../../../model/results/defect.ts';
import { stateOf } from '../../../model/results/defect-state.ts';
import { someOf } from '../../../model/text/wording.ts';
import { versionGuard } from '../guard.ts';
import { type Build, type Report, total } from '../report.ts';
import { type Column, isMeasured, presenceOf } from './columns.ts';
import { choicesOf, type Needs, ticksNotRun } from './needs.ts';

/** `onlyWith` is another defect, without which this one does not touch the application. */
export type Touching = Defect & { onlyWith?: string };

export interface ReleaseStatus {
  column: Column;
  /** Those of the deciding defects that it has. */
  defects: Defect[];
  /** Those of them for which no workaround works on it. */
  hopeless: Defect[];
  /** It broke a rule in this run in a way that no defect explains, so nobody knows whom that touches. */
  failing: boolean;
  /** It is a library of this run, which could not check all that was ticked on it. */
  isUntested: boolean;
}

export interface Advice {
  /** The defects that touch this application. */
  deciding: Touching[];
  statuses: ReleaseStatus[];
  /** The best measured releases, as runs of neighbours. They have no defect but those of `left`. */
  spans: Column[][];
  left: Defect[];
  /** Every version outside the spans. Old releases were measured only in part and may only look clean, so they are in it. */
  avoid: ReleaseRange[];
  /** The releases after the last span, all of which are worse. */
  newer: ReleaseStatus[];
}

/** The defects that touch an application. Nobody has worked out whom an accepted failure touches, so it counts for all. */
export function touching(defects: Defect[], needs: Needs): Touching[] {
  const direct = defects.filter((defect) => isAccepted(defect.id) || touches(defect, needs.drivers, needs.uses));
  return defects.flatMap((defect) => {
    if (direct.includes(defect)) return defect;
    const { alsoAfter } = defect;
    const isSetOff =
      alsoAfter &&
      touches({ drivers: defect.drivers, uses: alsoAfter.uses }, needs.drivers, needs.uses) &&
      direct.some(({ id }) => id === alsoAfter.defect);
    return isSetOff ? { ...defect, onlyWith: alsoAfter.defect } : [];
  });
}

const NO_NEEDS: Needs = { uses: [], drivers: [] };

/** Those of these defects whose cases ran on none of these builds. */
const defectsNotRun = (builds: Build[], deciding: Defect[]): Defect[] =>
  deciding.filter(({ id }) => !isAccepted(id) && builds.every((build) => stateOf(build, id).state === 'untested'));

export function releaseStatusOf(column: Column, deciding: Touching[], needs = NO_NEEDS): ReleaseStatus {
  const defects = deciding.filter(({ id, onlyWith = id }) => column.has.has(id) && column.has.has(onlyWith));
  const hopeless = defects.filter(({ id }) => !column.remedied.has(id));
  const { build } = column;
  const isUntested =
    build !== undefined &&
    (ticksNotRun([build], needs).length + defectsNotRun([build], deciding).length > 0 ||
      deciding.some((defect) => presenceOf(defect, column) === 'unknown'));
  return { column, defects, hopeless, failing: Boolean(build?.tally.fail), isUntested };
}

function compareStandings(a: ReleaseStatus, b: ReleaseStatus): number {
  return a.hopeless.length - b.hopeless.length || a.defects.length - b.defects.length;
}

/** Why this report cannot vouch for its advice, a sentence each. */
export function doubtsOf(report: Report, needs: Needs): string[] {
  const hasJudged = report.builds.some(({ judged }) => judged);
  const { use, driver } = choicesOf(report);
  const labels = new Map<string, string>([...use, ...driver]);
  const ticks = ticksNotRun(report.builds, needs).map((tick) => `"${labels.get(tick) ?? tick}"`);
  const defects = defectsNotRun(report.builds, touching(report.defects, needs)).map(({ id }) => id);
  const notRun = ticks.length > 0 ? ticks : defects;
  const failing = report.builds.filter(({ tally }) => tally.fail).map(({ name }) => name);
  return [
    !hasJudged && 'This run judged nothing, so the answer comes from the defect list alone.',
    hasJudged &&
      notRun.length > 0 &&
      `No case ran here for ${someOf(notRun, 3)}, so that part of the answer comes from the defect list alone.`,
    total(report, 'fail') > 0 &&
      `The failures of ${someOf(failing, 3)} are not expected of that release. They may affect you, on other releases too.`,
    report.suiteVersion !== report.drawnBy &&
      `The defect list is that of suite ${report.suiteVersion}. "report --rejudge" applies the list of suite ${report.drawnBy}.`,
  ].filter((doubt) => doubt !== false);
}

/** Runs of neighbouring releases that are good. Each starts and ends on one that was measured. */
function spansOf(releases: ReleaseStatus[], good: Set<ReleaseStatus>): Column[][] {
  const runs: Column[][] = [[]];
  for (const status of releases) {
    if (good.has(status)) runs.at(-1)?.push(status.column);
    else runs.push([]);
  }
  return runs
    .filter((run) => run.some(isMeasured))
    .map((run) => run.slice(run.findIndex(isMeasured), run.findLastIndex(isMeasured) + 1));
}

function outside(spans: Column[][], releases: ReleaseStatus[]): ReleaseRange[] {
  const after = (span: Column[]): string | undefined =>
    releases[releases.findIndex(({ column }) => column === span.at(-1)) + 1]?.column.version;
  return ['0.0.0', ...spans.map(after)].flatMap((from, at) =>
    from ? [{ from, fixedIn: spans[at]?.[0]?.version }] : [],
  );
}

export function advise(deciding: Touching[], columns: Column[], needs = NO_NEEDS): Advice {
  const statuses = columns.map((column) => releaseStatusOf(column, deciding, needs));
  const releases = statuses.filter(({ column }) => column.isRelease);
  const sound = releases.filter(({ failing }) => !failing);
  const [best] = sound
    .filter(({ column }) => isMeasured(column))
    .reverse()
    .sort(compareStandings);
  const { defects: left = [], hopeless = [] } = best ?? {};
  const good = sound.filter(
    (each) => each.defects.every((one) => left.includes(one)) && each.hopeless.every((one) => hopeless.includes(one)),
  );
  const spans = spansOf(releases, new Set(good));
  return {
    deciding,
    statuses,
    spans,
    left,
    avoid: outside(spans, releases),
    newer: best ? releases.slice(releases.findLastIndex((status) => good.includes(status)) + 1) : [],
  };
}

export function guardOf({ left, avoid }: Pick<Advice, 'left' | 'avoid'>): string {
  return versionGuard(avoid, left.length === 0 ? 'affected' : 'avoid');
}
