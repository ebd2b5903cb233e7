import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { namedDefects } from '../compare/gates.ts';
import { RELEASES } from '../fixtures/releases.ts';
import { identify } from '../harness/host/connect.ts';
import { oneAtATime } from '../harness/host/one-at-a-time.ts';
import { runPool } from '../harness/host/pool.ts';
import { DEFECTS } from '../judge/defects/index.ts';
import { isExpectedToHang, judge } from '../judge/judge.ts';
import { reasonToSkip, reportsMessages } from '../judge/programs/skip.ts';
import { rulesFor } from '../judge/rules.ts';
import type { Case } from '../model/case/case.ts';
import { UserError } from '../model/errors.ts';
import { asProgramCase, programProblem, withOptionsOf } from '../model/program/program-cases.ts';
import { affects, type Defect } from '../model/results/defect.ts';
import { defectsOfBuild, judgedVersion } from '../model/results/provenance.ts';
import { compareReleases } from '../model/results/release.ts';
import type { Identity, Result, Verdict } from '../model/results/results.ts';
import type { Target } from '../model/results/target.ts';
import type { Trace } from '../model/trace/trace.ts';
import type { Exploration, Find } from '../reports/terminal/exploration.ts';
import { randomCase } from '../suites/random-cases.ts';
import { jobCount, run } from './run.ts';
import type { RunOptions } from './run-options.ts';
import { checkSetup, underSetup, withSetup } from './setup.ts';
import { resolveTargets } from './targets.ts';

export type { Exploration, Find };

export interface ExploreOptions
  extends Pick<
    RunOptions,
    'libraryPath' | 'preload' | 'env' | 'jobs' | 'signal' | 'asVersion' | 'source' | 'hasFixes' | 'defects'
  > {
  /** A known defect is a find too. */
  strict?: boolean;
  /** Defects or CVEs that no case may show. */
  requireFixed?: string[];
  /** Makes known the failures that a defects file accepts. */
  accept?: (result: Result, version: string) => Result;
  /** The same seed and number of runs give the same cases. By default, a random one. */
  seed?: number;
  runs?: number;
  onNote?: (text: string) => void;
}

export const DEFAULT_RUNS = 10_000;
/** Cases are drawn this many at a time, so that memory stays flat however long the run. */
const BATCH = 20_000;
/** One bug fails many cases. The search ends after the batch that has shown this many kinds of failure. */
const MOST_KINDS = 5;
/** Shrinking a hang costs seconds a step, so it settles for the smallest case that it has by then. */
const SHRINK_LIMIT_MS = 60_000;

/** A failing case, and where in which batch fast-check can find it again. */
interface Sighting extends Find {
  seed: number;
  index: number;
}

const kindsOf = ({ violations = [] }: Result): string[] =>
  violations.flatMap(({ rule, field, defect }) => (defect ? [] : `${rule} ${field}`));

/** A program gets those of a library's scripts that it can run, with as much of each client as it takes. */
function randomCaseFor(identity: Identity): fc.Arbitrary<Case> {
  const { program } = identity;
  if (!program) return randomCase;
  return randomCase
    .map((drawn) => (reportsMessages(identity) ? asProgramCase(drawn) : withOptionsOf(drawn, program)))
    .filter((each) => !programProblem(each, program));
}

/** What `fc.sample` gives, or less once aborted. Drawing a batch takes seconds, in which a signal must be heard. */
async function draw(from: fc.Arbitrary<Case>, seed: number, count: number, signal?: AbortSignal): Promise<Case[]> {
  const drawn: Case[] = [];
  const keep = fc.asyncProperty(from, async (testCase) => {
    if (drawn.push(testCase) % 100 === 0) await setImmediate();
    if (signal?.aborted) throw new fc.PreconditionFailure(true);
  });
  await fc.check(keep, { seed, numRuns: count });
  return drawn;
}

/** What a build is judged by. */
interface Grounds extends ExploreOptions {
  version: string;
  defects: Defect[];
}

/** Runs the witness cases first, so that a defect which this build has fixed excuses nothing. */
async function groundsFor(name: string, identity: Identity, options: ExploreOptions): Promise<Grounds> {
  const { defects = DEFECTS, strict, requireFixed = [] } = options;
  const required = namedDefects('--require-fixed', requireFixed, defects).map(({ id }) => id);
  const only = reportsMessages(identity)
    ? undefined
    : defects.flatMap((each) => (affects(each, options.asVersion ?? identity.version) ? each.witness : []));
  const [library] = (
    await run({ ...options, targets: [name], only, shard: only?.length ? undefined : { index: 1, count: 100 } })
  ).libraries;
  const build = library ?? identity;
  const partlyFixed = library?.defectStates?.flatMap(({ id, remainsIn }) => (remainsIn ? id : [])) ?? [];
  const fixed = [...required, ...(library?.fixed ?? []), ...partlyFixed];
  const left = defectsOfBuild(build, defects).map((each) =>
    strict || fixed.includes(each.id) ? { ...each, ranges: [] } : each,
  );
  return { ...options, version: judgedVersion(build), defects: left };
}

function resultOf(testCase: Case, given: Trace, grounds: Grounds): Result {
  const { version, defects, accept = (result) => result } = grounds;
  const trace = underSetup(given, grounds);
  return accept({ id: testCase.id, ...judge(testCase, trace, version, defects), trace }, version);
}

async function shrink(target: Target, identity: Identity, sighting: Sighting, options: Grounds): Promise<Find> {
  const { signal } = options;
  const [kind = ''] = kindsOf(sighting.result);
  const runner = oneAtATime(target, signal);
  let smallest: Find = sighting;
  const staysSound = fc.asyncProperty(randomCaseFor(identity), async (testCase) => {
    const outcome = signal?.aborted || reasonToSkip(testCase, identity) ? undefined : await runner.run(testCase);
    if (outcome?.is !== 'trace') return true;
    const result = resultOf(testCase, outcome.trace, options);
    if (!kindsOf(result).includes(kind)) return true;
    smallest = { testCase, result };
    return false;
  });
  try {
    const { seed, index } = sighting;
    await fc.check(staysSound, { seed, path: `${index}`, numRuns: 1, interruptAfterTimeLimit: SHRINK_LIMIT_MS });
  } catch (error) {
    if (!signal?.aborted) throw error;
  } finally {
    await runner.close();
  }
  return smallest;
}

async function exploreTarget(target: Target, identity: Identity, options: Grounds): Promise<Exploration> {
  const { signal, runs = DEFAULT_RUNS, seed = Math.floor(Math.random() * 2 ** 31) } = options;
  const excused: Record<string, number> = {};
  const verdicts: Record<Verdict, number> = { pass: 0, fail: 0, known: 0, unpromised: 0, skip: 0, error: 0 };
  const errors = new Set<string>();
  const sightings = new Map<string, Sighting>();
  const seeds = fc.sample(fc.noBias(fc.integer()), { seed, numRuns: Math.ceil(runs / BATCH) });

  for (const [batch, batchSeed] of seeds.entries()) {
    if (signal?.aborted || sightings.size >= MOST_KINDS || errors.size > 0 || identity.protocols.length === 0) break;
    const drawn = await draw(randomCaseFor(identity), batchSeed, Math.min(BATCH, runs - batch * BATCH), signal);
    if (signal?.aborted) break;
    const cases = drawn.filter((testCase) => !reasonToSkip(testCase, identity));
    verdicts.skip += drawn.length - cases.length;
    const places = new Map(drawn.map((testCase, index) => [testCase, index]));
    const failures: Sighting[] = [];
    await runPool(
      [
        {
          target,
          plan: () => cases,
          isExpectedToHang: (testCase) => isExpectedToHang(testCase, options.version),
          onDone: () => {},
          onRun(testCase, outcome) {
            if (outcome.is === 'error') {
              errors.add(outcome.reason);
              verdicts.error++;
              return;
            }
            const result = resultOf(testCase, outcome.trace, options);
            // A random case may wait for back pressure that its sends never bring about.
            verdicts[result.verdict === 'error' ? 'skip' : result.verdict]++;
            for (const id of result.defects ?? []) excused[id] = (excused[id] ?? 0) + 1;
            if (result.verdict === 'fail')
              failures.push({ testCase, result, seed: batchSeed, index: places.get(testCase) ?? 0 });
          },
        },
      ],
      cases.length,
      jobCount(options.jobs),
      signal,
    );
    // Workers finish in any order, and the same seed must give the same finds.
    for (const failure of failures.sort((a, b) => a.index - b.index)) {
      const [kind = ''] = kindsOf(failure.result);
      if (!sightings.has(kind) && sightings.size < MOST_KINDS) sightings.set(kind, failure);
    }
  }

  const finds = new Map<string, Find>();
  for (const sighting of sightings.values()) {
    const { testCase, result } = await shrink(target, identity, sighting, options);
    const key = JSON.stringify(testCase);
    const id = `explored/seed-${seed}-find-${finds.size + 1}/${testCase.client.driver}`;
    if (!finds.has(key)) finds.set(key, { testCase: { ...testCase, id }, result: { ...result, id } });
  }
  const found = [...finds.values()].map(({ testCase }) => testCase);
  return {
    seed,
    library: { target: target.name, ...identity, notes: [...target.notes, ...identity.notes], fixed: [], results: [] },
    isNewest: RELEASES.every(({ version }) => compareReleases(identity.version, version) >= 0),
    rules: rulesFor(found).rules,
    defects: DEFECTS,
    excused,
    verdicts,
    ...(signal?.aborted && { interrupted: true }),
    errors: [...errors],
    finds: [...finds.values()],
  };
}

/** Runs random cases on one library, passes over its known defects, and shrinks whatever else fails. */
export async function explore(name: string, options: ExploreOptions = {}): Promise<Exploration> {
  const setup = checkSetup({ preload: options.preload, env: options.env, targets: [name] });
  const targets = await resolveTargets([name], options);
  try {
    const [target, another] = targets;
    if (!target || another)
      throw new UserError(`${name} stands for ${targets.length} libraries`, 'Explore one at a time.');
    const ready = withSetup(target, setup);
    const identity = await identify(ready, options.signal);
    return await exploreTarget(ready, identity, await groundsFor(name, identity, options));
  } finally {
    await Promise.all(targets.map((target) => target.close()));
  }
}
