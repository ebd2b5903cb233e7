// Chooses how curl's test server plays a case. The suite runs each way, and takes one in which the same goes wrong.

import type { Case } from '../../model/case/case.ts';
import { UserError } from '../../model/errors.ts';
import { affects } from '../../model/results/defect.ts';
import type { Result, Violation } from '../../model/results/results.ts';
import { libraryLabel } from '../../model/text/wording.ts';
import { checksOfCase } from '../../reports/repro/checks.ts';
import { type Playing, playingsOf, WRITE_SIZE, whyNoCurlTest } from '../../reports/repro/curl-test/sws.ts';
import { type TestPlan, testPlanOf } from '../../reports/repro/curl-test/test-plan.ts';
import type { Found } from '../find-case.ts';
import { checksFor, checksOf, plainest } from '../repro.ts';
import { run } from '../run.ts';
import type { CaseOptions } from '../show.ts';
import { MEASURED_RELEASES } from '../targets.ts';

export interface Choice {
  plan: TestPlan;
  /** The library that the suite ran, and the defects and other rules that the test is to show there. */
  library: string;
  shows: string[];
}

const findingOf = ({ defect, rule }: Violation): string => defect ?? rule;
const findingsOf = (violations: Violation[] = []): string[] => [...new Set(violations.map(findingOf))];

const newestWith = ({ defect }: Found): string[] => {
  const affected = MEASURED_RELEASES.filter((version) => defect && affects(defect, version));
  return (affected.length > 0 ? affected : MEASURED_RELEASES).slice(-1);
};

function refuse({ id }: Case, why: string): never {
  throw new UserError(`there is no test for curl of ${id}`, `${why} "repro" or "show" may serve in its place.`);
}

/** The test of a playing that shows something wanted, and nothing that the case does not show. */
function failingTest(
  playing: Playing,
  { violations = [] }: Result,
  wanted: string[],
  allowed: string[],
): Omit<Choice, 'library'> | undefined {
  if (!findingsOf(violations).every((finding) => allowed.includes(finding))) return undefined;
  const found = violations.filter((each) => wanted.includes(findingOf(each)));
  const plan = testPlanOf(playing, checksFor(found.map(({ rule }) => rule)));
  const shows = findingsOf(found.filter(({ rule }) => checksFor([rule]).every(plan.has)));
  return shows.length > 0 ? { plan, shows } : undefined;
}

export async function chooseTest(found: Found, target: string | undefined, options: CaseOptions): Promise<Choice> {
  const { defect } = found;
  const testCase = plainest(found.testCase, checksOf(found.testCase, defect), defect);
  const why = whyNoCurlTest(testCase);
  if (why) refuse(testCase, why);
  const playings = playingsOf(testCase);
  const cases = [testCase, ...playings.map((each, at) => ({ ...each.testCase, id: `played/${at}` }))];
  const [tried, ...others] = (await run({ ...options, cases, targets: target ? [target] : newestWith(found) }))
    .libraries;
  if (!tried || others.length > 0) throw new UserError(`${target} is not one library`, 'Name a release or a path.');
  const library = libraryLabel(tried);
  const [own, ...played] = cases.map((each) => tried.results.find(({ id }) => id === each.id));
  if (!own?.trace) refuse(testCase, `It does not run on ${library}: ${own?.reason}.`);

  const allowed = findingsOf(own.violations);
  const wanted = allowed.filter((finding) => !defect || finding === defect.id);
  const limits = `curl's test server cuts its reply every ${WRITE_SIZE} bytes, and waits for the client only at the end.`;
  if (wanted.length > 0) {
    const tests = playings.flatMap(
      (playing, at) => (played[at] && failingTest(playing, played[at], wanted, allowed)) ?? [],
    );
    const [best] = tests.sort((a, b) => b.shows.length - a.shows.length);
    return best
      ? { ...best, library }
      : refuse(testCase, `${limits} Played so, no check of such a test shows ${wanted.join(' or ')} on ${library}.`);
  }
  const faithful = playings.filter(({ isFaithful }) => isFaithful);
  if (faithful.length === 0) refuse(testCase, `${limits} This case has other cuts.`);
  const plain =
    faithful.find((each) =>
      findingsOf(played[playings.indexOf(each)]?.violations).every((id) => allowed.includes(id)),
    ) ?? refuse(testCase, `${limits} Played so, it meets a bug of ${library} that the case does not.`);
  return { plan: testPlanOf(plain, ['survival', ...checksOfCase(testCase)]), library, shows: [] };
}
