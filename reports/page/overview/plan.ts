// One plan for an application on one release. The workarounds of single defects can exclude each other, or lead into
// another defect. So each way of using libcurl is tried against the whole defect list, and needs a case as its proof.

import type { Driver } from '../../../model/case/drivers.ts';
import { type Defect, type Use, withImplied } from '../../../model/results/defect.ts';
import { outcomeAt, type Report } from '../report.ts';
import { releaseStatusOf, touching } from './advice.ts';
import type { Column } from './columns.ts';
import type { Needs } from './needs.ts';

interface Way {
  driver: Driver;
  text: string;
  /** What the application then does otherwise, or cannot do at all. */
  drops: Use[];
  isRaw: boolean;
}

const OF_CALLBACKS: Use[] = ['pausing', 'pausing-outside', 'callback-errors', 'sending-outside', 'uploading'];

/** The least change comes first. */
const WAYS: Way[] = [
  {
    driver: 'recv',
    text: 'Use only curl_ws_recv and curl_ws_send, on a CONNECT_ONLY handle. For a pause, stop receiving.',
    drops: OF_CALLBACKS,
    isRaw: false,
  },
  {
    driver: 'callback',
    text: 'Receive only with the write callback under curl_easy_perform, and send from that callback, where a send blocks.',
    drops: ['peeking', 'pausing-outside', 'sending-outside', 'uploading'],
    isRaw: false,
  },
  {
    driver: 'easyrecv',
    text: 'Use only curl_easy_recv and curl_easy_send, on a CONNECT_ONLY handle.',
    drops: [...OF_CALLBACKS, 'peeking', 'sending', 'sending-fragments', 'untyped-fragments', 'wrong-calls'],
    isRaw: true,
  },
];

const SET_RAW_MODE = 'Set CURLWS_RAW_MODE, and parse, mask and answer the frames yourself.';
const CLEAR_RAW_MODE = 'Leave raw mode off.';
/** It says what each workaround with `ownPongs` does. */
const ANSWER_PINGS =
  'Set CURLWS_NOAUTOPONG. Collect each ping, and send its pong yourself between two frames of your own.';

export interface Plan {
  steps: string[];
  /** The defects that still affect an application that takes them. */
  left: Defect[];
  /** Cases that have all its traffic, and in which nothing else went wrong on this build. Empty if there are none. */
  provedBy: string[];
}

interface Application extends Needs {
  ownPongs: boolean;
}

function proofOf(
  { uses, drivers, ownPongs }: Application,
  left: Defect[],
  { build }: Column,
  report: Report,
): string[] {
  const proofs = report.cases.filter((testCase, at) => {
    const outcome = build && outcomeAt(report, build, at);
    if (
      !testCase.uses ||
      !outcome ||
      !['pass', 'known', 'unpromised'].includes(outcome.verdict) ||
      outcome.unjudged > 0
    )
      return false;
    const met = withImplied(testCase.uses);
    return (
      outcome.defects.every((id) => left.some((defect) => defect.id === id)) &&
      uses.every((use) => met.includes(use)) &&
      met.includes('raw-mode') === uses.includes('raw-mode') &&
      Boolean(testCase.ownPongs) === ownPongs
    );
  });
  const plainest = proofs.toSorted((a, b) => (a.uses?.length ?? 0) - (b.uses?.length ?? 0));
  const each =
    drivers.length > 0 ? drivers.map((ticked) => plainest.find(({ driver }) => driver === ticked)) : [plainest[0]];
  return each.every((proof) => proof !== undefined) ? each.map(({ id }) => id) : [];
}

/** Takes each workaround that leaves the way of receiving as it is, and those of the defects that this leads into. */
function planWithin(start: Needs, steps: string[], column: Column, report: Report): Plan {
  const application: Application = { ...start, ownPongs: false };
  const [avoided, taken] = [new Set<string>(), new Set(steps)];
  const defectsLeft = (): Defect[] =>
    releaseStatusOf(column, touching(report.defects, application)).defects.filter(({ id }) => !avoided.has(id));
  function canHelp({ id, workaround }: Defect): boolean {
    const inPlace = column.remedied.has(id) ? workaround?.inPlace : undefined;
    // To give up what the application does not do changes nothing.
    return inPlace !== undefined && (!inPlace.without || application.uses.includes(inPlace.without));
  }
  for (let next = defectsLeft().find(canHelp); next?.workaround; next = defectsLeft().find(canHelp)) {
    const { text, inPlace: { without, ownPongs } = {} } = next.workaround;
    if (without) application.uses = application.uses.filter((use) => !withImplied([use]).includes(without));
    else avoided.add(next.id);
    if (ownPongs) application.uses = [...application.uses, 'sending-messages'];
    application.ownPongs ||= ownPongs === true;
    taken.add(ownPongs ? ANSWER_PINGS : text);
  }
  const left = defectsLeft();
  return { steps: [...taken], left, provedBy: proofOf(application, left, column, report) };
}

/** The plan that leaves the fewest defects. Of those, one that is proved, and then the one with the least change. */
export function planFor(needs: Needs, column: Column, report: Report): Plan {
  const uses = withImplied(needs.uses);
  const asItIs = planWithin({ ...needs, uses }, [], column, report);
  const others = WAYS.filter(({ driver }) => needs.drivers.join() !== driver).map(({ driver, text, drops, isRaw }) => {
    const kept = uses.filter((use) => !drops.includes(use) && use !== 'raw-mode');
    const mode = isRaw === uses.includes('raw-mode') ? [] : [isRaw ? SET_RAW_MODE : CLEAR_RAW_MODE];
    return planWithin(
      { drivers: [driver], uses: isRaw ? [...kept, 'raw-mode'] : kept },
      [text, ...mode],
      column,
      report,
    );
  });
  const rank = ({ left, provedBy }: Plan): number => 2 * left.length + Number(provedBy.length === 0);
  return others.reduce((best, plan) => (rank(plan) < rank(best) ? plan : best), asItIs);
}
