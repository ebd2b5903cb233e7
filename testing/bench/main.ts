// `npm run bench [-- PART…]` prints Markdown rows for docs/performance.md.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { diffResults, type Results } from '../../api/results.ts';
import { run } from '../../api/run.ts';
import { MEASURED_RELEASES } from '../../api/targets.ts';
import { fetchPrefix } from '../../harness/targets/conda.ts';
import { distFile } from '../../model/package.ts';
import { buildLayer } from '../detection/build.ts';
import { type Measurement, measure, median } from './measure.ts';

const newest = MEASURED_RELEASES.at(-1) ?? '';
const scratch = mkdtempSync(join(tmpdir(), 'curl-ws-bench-'));
const out = join(scratch, 'out');
const command = (...args: string[]): Promise<Measurement> => measure([distFile('cli.js'), ...args, '--out', out]);
const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);
const seconds = (measured: Measurement): string => `${measured.seconds.toFixed(2)} s`;
const memory = ({ workerMb, totalMb }: Measurement): string =>
  `${workerMb.toFixed(0)} MB in the largest child, ${totalMb.toFixed(0)} MB in all`;

const EXPLORED = 2000;

async function speed(): Promise<void> {
  const one = await median(5, () => command('run', newest, '--only', 'single/text/callback'));
  row('one case', `${seconds(one)}, ${one.cpuSeconds.toFixed(1)} s of CPU`, memory(one));
  const whole = await median(3, () => command('run', newest));
  row('the catalogue on one release', `${seconds(whole)}, ${whole.cpuSeconds.toFixed(0)} s of CPU`, memory(whole));
  const explored = await command('explore', newest, '--seed', '1', '--runs', `${EXPLORED}`);
  row('the explorer', `${(EXPLORED / explored.seconds).toFixed(0)} cases a second`);
}

async function releases(): Promise<void> {
  const all = await command('run', 'all');
  row(
    `all ${MEASURED_RELEASES.length} releases`,
    `${seconds(all)}, ${all.cpuSeconds.toFixed(0)} s of CPU`,
    memory(all),
  );
}

function ownCases(cases: number, frames: number, size: number): string[] {
  const send = Array.from({ length: frames }, () => ({ binary: { size } }));
  const file = join(scratch, 'cases.json');
  const list = Array.from({ length: cases }, (_, i) => ({ id: `grow/${i}`, send, client: { driver: 'multi' } }));
  writeFileSync(file, JSON.stringify(list));
  return ['--cases', file];
}

async function growth(): Promise<void> {
  const ways: [string, (times: number) => string[]][] = [
    ['1,000 cases', (times) => [newest, ...ownCases(1000 * times, 1, 10)]],
    ['1 library', (times) => [...MEASURED_RELEASES.slice(-times), ...ownCases(1000, 1, 10)]],
    ['2,000 frames in a case', (times) => [newest, ...ownCases(1, 2000 * times, 10)]],
    ['a frame of 100 MB', (times) => [newest, ...ownCases(1, 1, 1e8 * times)]],
  ];
  for (const [what, args] of ways) {
    const [base, tenfold] = [await command('run', ...args(1)), await command('run', ...args(10))];
    row(
      what,
      `${seconds(base)}, ${base.totalMb.toFixed(0)} MB`,
      `${seconds(tenfold)}, ${tenfold.totalMb.toFixed(0)} MB`,
    );
  }
  const vast = await command('run', newest, '--slow', '--only', 'slow/binary-5-gib/callback');
  row('a frame of 5 GiB', seconds(vast), memory(vast));
}

const STABILITY_RUNS = 10;

/** Runs each library ten times while an explorer works on each core, and compares every two runs of one library. */
async function stability(): Promise<void> {
  const faulty = await buildLayer('8.14.1', scratch);
  const load = Array.from({ length: availableParallelism() }, (_, core) => {
    const args = [
      'explore',
      MEASURED_RELEASES.at(-1 - (core % 2)) ?? '',
      '--runs',
      '1000000000',
      '--jobs',
      '1',
      '--out',
      scratch,
    ];
    return spawn(process.execPath, [distFile('cli.js'), ...args], { stdio: ['ignore', 'inherit', 'inherit'] });
  });
  // Which chunks meet this fault depends on where libcurl's reads fall.
  process.env.LAYER_PLANT = 'offset-wraps-at-64k';
  const runs = new Map(['8.14.1', '8.21.0', newest, faulty].map((target): [string, Results[]] => [target, []]));
  try {
    for (let round = 0; round < STABILITY_RUNS; round++) {
      for (const [target, all] of runs) all.push(await run({ targets: [target] }));
    }
  } finally {
    await Promise.all(load.map((explorer) => explorer.kill() && once(explorer, 'close')));
  }
  for (const [target, all] of runs) {
    const comparisons = all.flatMap((after, i) =>
      all.slice(0, i).flatMap((before) => diffResults(before, after).comparisons),
    );
    const counts = (['worse', 'better', 'changed'] as const).map(
      (way) => `${comparisons.filter((each) => each[way].length > 0).length} ${way}`,
    );
    const failing = all[0]?.libraries[0]?.results.filter(({ verdict }) => verdict === 'fail').length;
    const byChance = Math.max(...comparisons.map((each) => each.byChance));
    const name = target === faulty ? `8.14.1 with ${process.env.LAYER_PLANT}` : target;
    row(
      name,
      `${failing} failing cases`,
      `${comparisons.length} pairs: ${counts.join(', ')}`,
      `up to ${byChance} cases differ by chance`,
    );
  }
}

const PARTS: Record<string, () => Promise<void>> = {
  speed,
  releases,
  growth,
  stability,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : ['speed', 'growth'];
try {
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}, libcurl ${newest}\n`);
  for (const version of MEASURED_RELEASES) await fetchPrefix(version, {});
  for (const name of wanted) {
    const part = PARTS[name];
    if (part) await part();
    else {
      console.error(`There is no part "${name}". Choose from ${Object.keys(PARTS).join(', ')}.`);
      process.exitCode = 2;
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
