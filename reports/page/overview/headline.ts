import { isWorse } from '../../../compare/diff.ts';
import { counted } from '../../../model/printable.ts';
import type { Verdict } from '../../../model/results.ts';
import type { Report } from '../report.ts';

export interface Headline {
  /** The verdict whose look it takes. */
  tone: Verdict;
  text: string;
}

export function total(report: Report, verdict: Verdict): number {
  return report.builds.reduce((sum, { tally }) => sum + tally[verdict], 0);
}

function gapOf({ partial, shard }: Report): string | undefined {
  if (partial) return 'this run is partial';
  return shard && shard.count > 1 ? `this is only shard ${shard.index} of ${shard.count}` : undefined;
}

/** Is anything newly wrong? Only a whole run in which every case could be run gets a plain no. */
export function headlineOf(report: Report): Headline {
  const { diff, builds } = report;
  const [fails, errors, gap] = [total(report, 'fail'), total(report, 'error'), gapOf(report)];
  const bad = (text: string): Headline => ({ tone: 'fail', text: gap ? `${text}, and ${gap}` : text });
  if (diff && isWorse(diff)) {
    const worse = diff.comparisons.reduce((sum, each) => sum + each.worse.length, 0);
    const lost = [...new Set(diff.comparisons.flatMap((each) => each.lost))].join(' and ');
    const what = [lost && `lost support for ${lost}`, worse && counted(worse, 'result')].filter(Boolean);
    return bad(`Worse than the baseline: ${what.join('; ')}`);
  }
  if (fails && !diff) return bad(`${counted(fails, 'new failure')} that no known defect explains`);
  const doubts = [gap, errors && `${counted(errors, 'case')} could not be run`].filter(Boolean).join(' and ');
  if (!builds.some(({ judged }) => judged)) {
    const why = builds.length || !report.libraries.length ? 'no case ran' : 'no library has WebSocket support';
    return { tone: doubts ? 'error' : 'skip', text: `Nothing was judged: ${doubts || why}` };
  }
  const good = diff ? 'Nothing is worse than the baseline' : 'Nothing is newly wrong';
  if (doubts) return { tone: 'error', text: `${good} so far, but ${doubts}` };
  if (fails) return { tone: 'known', text: `${good}, but no known defect explains ${counted(fails, 'failure')}` };
  return { tone: 'pass', text: good };
}
