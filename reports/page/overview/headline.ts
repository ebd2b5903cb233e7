import { exitStatus, inOrder, type Reason } from '../../../model/results/outcome.ts';
import type { Verdict } from '../../../model/results/results.ts';
import { counted } from '../../../model/text/printable.ts';
import { describeSelection } from '../../../model/text/wording.ts';
import { type Report, total } from '../report.ts';

export interface Headline {
  /** The verdict whose look it takes. */
  tone: Verdict;
  text: string;
  /** The outcome's reasons that the text does not give. */
  others: Reason[];
}

const TONES = { 0: 'pass', 1: 'fail', 2: 'error', 77: 'skip' } as const;

/** `only 1 of 2,500 cases ran`, where that is so. */
function describeGap({ builds, cases, selectedFrom = 0, shard }: Report): string | undefined {
  const ran = builds.map(({ judged, tally }) => judged + tally.error);
  const [least, all] = [Math.min(cases.length, ...ran), Math.max(cases.length, selectedFrom)];
  const part = shard && shard.count > 1 ? `this is shard ${shard.index} of ${shard.count}` : undefined;
  if (least === all) return part;
  const where = ran.some((count) => count > least) ? ` on ${builds[ran.indexOf(least)]?.name}` : '';
  return `only ${describeSelection(least, all)} ran${where}${part ? `: ${part}` : ''}`;
}

/** The outcome in a line. Its tone follows from the exit status alone. */
export function headlineOf(report: Report): Headline {
  const status = exitStatus(report.outcome.reasons);
  const [first, ...others] = inOrder(report.outcome);
  const [gap, fails] = [describeGap(report), total(report, 'fail')];
  if (status !== 0) {
    const text = first?.text.replace(/\.$/, '') ?? '';
    return { tone: TONES[status], text: gap ? `${text}; ${gap}` : text, others };
  }
  const good = report.diff ? 'Nothing is worse than the baseline' : 'Nothing is newly wrong';
  const doubts = [gap, fails && `${counted(fails, 'case still fails', 'cases still fail')}`].filter(Boolean);
  return {
    tone: TONES[status],
    text: doubts.length > 0 ? `${good}, but ${doubts.join(', and ')}` : good,
    // A lone reason says what the text does.
    others: others.length > 0 ? report.outcome.reasons : [],
  };
}
