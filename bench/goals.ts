// The goals for speed and memory, measured beside an earlier commit.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { distFile } from '../model/package.ts';
import { catalogue } from '../suites/catalogue.ts';
import { buildEarlier, EARLIER_COMMIT } from './earlier.ts';
import { type Measurement, measure, middle } from './measure.ts';

/** Rounds go on for this long, and end with an odd number, which has a middle. */
const ROUNDS = { fewest: 3, forMs: 80_000 };
const GOAL = { released: 0.6, whole: 1.5, workerMb: 150, totalMb: 500 };

type Round = Record<'earlier' | 'released' | 'whole', Measurement>;

const withVerdict = (goal: string, isMet: boolean): string => (isMet ? goal : `${goal}: missed`);

function timeRow(rounds: Round[], side: 'released' | 'whole'): string[] {
  const ratios = (clock: 'seconds' | 'cpuSeconds'): number[] =>
    rounds.map((round) => round[side][clock] / round.earlier[clock]);
  const cells = (['seconds', 'cpuSeconds'] as const).map((clock) => {
    const [now, then] = [side, 'earlier' as const].map((each) => middle(rounds.map((round) => round[each][clock])));
    const all = ratios(clock);
    const range = `${Math.min(...all).toFixed(2)} to ${Math.max(...all).toFixed(2)}`;
    return `${middle(all).toFixed(2)} (${range}): ${now?.toFixed(1)} s against ${then?.toFixed(1)} s`;
  });
  return [...cells, withVerdict(`${GOAL[side]}`, middle(ratios('seconds')) <= GOAL[side])];
}

/** Each round runs all three commands, and starts with another one, so that a change in load meets them alike. */
export async function goals(release: string, scratch: string): Promise<string[][]> {
  const earlier = buildEarlier(join(scratch, EARLIER_COMMIT));
  const ids = execFileSync(process.execPath, [earlier, 'list'], { encoding: 'utf8' }).match(/^\S+\/\S+/gm) ?? [];
  // The earlier commit would refuse to replace today's reports.
  const runEarlier = [earlier, 'run', release, '--out', join(scratch, 'earlier')];
  const runToday = [distFile('cli.js'), 'run', release, '--out', join(scratch, 'today')];
  const commands = Object.entries({
    earlier: runEarlier,
    released: [...runToday, ...ids.map((id) => `--only=${id}`)],
    whole: runToday,
  });
  // The earlier commit may have to download the release, which must not be timed.
  await measure([...runEarlier, '--only', 'single']);

  const rounds: Round[] = [];
  const until = performance.now() + ROUNDS.forMs;
  while (rounds.length < ROUNDS.fewest || performance.now() < until || rounds.length % 2 === 0) {
    const first = rounds.length % commands.length;
    const round: Record<string, Measurement> = {};
    for (const [name, args] of [...commands.slice(first), ...commands.slice(0, first)])
      round[name] = await measure(args);
    rounds.push(round as Round);
  }
  const peak = (of: 'workerMb' | 'totalMb'): number => Math.ceil(Math.max(...rounds.map(({ whole }) => whole[of])));
  const fits = peak('workerMb') <= GOAL.workerMb && peak('totalMb') <= GOAL.totalMb;
  const count = (cases: number): string => cases.toLocaleString('en');
  return [
    [`beside commit ${EARLIER_COMMIT}, ${rounds.length} rounds`, 'wall time', 'CPU time', 'goal'],
    ['---', '---', '---', '---'],
    [`its ${count(ids.length)} cases`, ...timeRow(rounds, 'released')],
    [`all ${count(catalogue().length)} cases, against its ${count(ids.length)}`, ...timeRow(rounds, 'whole')],
    [
      'memory',
      `${peak('workerMb')} MB a worker, ${peak('totalMb')} MB in all`,
      '',
      withVerdict(`${GOAL.workerMb} MB and ${GOAL.totalMb} MB`, fits),
    ],
  ];
}
