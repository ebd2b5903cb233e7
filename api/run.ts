import { availableParallelism } from 'node:os';
import { RELEASES } from '../fixtures/releases.ts';
import { identify } from '../harness/host/connect.ts';
import { type Assignment, runPool } from '../harness/host/pool.ts';
import { parseTarget } from '../harness/targets/spec.ts';
import { DEFECTS } from '../judge/defects/index.ts';
import { isExpectedToHang, judge } from '../judge/judge.ts';
import { reasonToSkip, reportsMessages } from '../judge/programs/skip.ts';
import { rulesFor } from '../judge/rules.ts';
import type { Case } from '../model/case/case.ts';
import { UserError } from '../model/errors.ts';
import { SUITE_VERSION } from '../model/package.ts';
import { isProgramCase, isProgramTarget } from '../model/program/program.ts';
import type { Defect } from '../model/results/defect.ts';
import { defectsOfBuild, judgedVersion } from '../model/results/provenance.ts';
import { releaseNumbers } from '../model/results/release.ts';
import { FORMAT_VERSION, type Identity, type Library, type Result, type Results } from '../model/results/results.ts';
import type { Setup, Target } from '../model/results/target.ts';
import type { Trace } from '../model/trace/trace.ts';
import { withLibraryFindings } from './findings.ts';
import { libraryCases, programCases, selectNamed } from './list.ts';
import { type ProvenanceFinder, provenanceReader } from './provenance.ts';
import type { RunOptions } from './run-options.ts';
import { checkSetup, underSetup, withSetup } from './setup.ts';
import { resolveTargets } from './targets.ts';

const MOST_DEFAULT_JOBS = 8;

interface Shared {
  cases: Case[];
  hasOwnCases: boolean;
  defects: Defect[];
  setup: Setup;
  /** Most traces are the same on most releases, and are kept once. */
  traces: Map<string, Trace>;
  onProgress: RunOptions['onProgress'];
}

/** Judges a library's traces as they come. `library` gives the results so far, once it has been loaded. */
function assign(
  target: Target,
  provenanceOf: ProvenanceFinder,
  shared: Shared,
): Assignment & { library(): Library | undefined } {
  const { cases, setup, traces, onProgress } = shared;
  const byId = new Map<string, Result>();
  const [tested, times] = [new Set<string>(), new Map<string, number>()];
  let identity: (Identity & Pick<Library, 'provenance'>) | undefined;
  let [version, defects] = ['', shared.defects];
  let finished: Library | undefined;

  function add(result: Result): void {
    byId.set(result.id, result);
    onProgress?.({ is: 'result', target: target.name, result });
  }
  function library(): Library | undefined {
    if (finished || !identity) return finished;
    const results = cases.flatMap(({ id }) => byId.get(id) ?? []);
    const notes = [...target.notes, ...identity.notes];
    const found = {
      target: target.name,
      ...identity,
      ...setup,
      notes,
      fixed: [],
      tested: [...tested].sort(),
      times: Object.fromEntries(times),
      results,
    };
    return withLibraryFindings(found, shared, shared.hasOwnCases);
  }
  return {
    target,
    library,
    plan(loaded) {
      const { notes, ...found } = provenanceOf(loaded.version);
      identity = { ...loaded, ...found, notes: [...loaded.notes, ...notes] };
      [version, defects] = [judgedVersion(identity), defectsOfBuild(identity, shared.defects)];
      return cases.filter((testCase) => {
        if (isProgramCase(testCase) !== reportsMessages(loaded)) return false;
        const reason = reasonToSkip(testCase, { ...loaded, version });
        if (reason) add({ id: testCase.id, verdict: 'skip', reason });
        return !reason;
      });
    },
    isExpectedToHang: (testCase) => isExpectedToHang(testCase, version, defects),
    onRun(testCase, outcome) {
      const { id } = testCase;
      if (outcome.is === 'error') return add({ id, verdict: 'error', reason: outcome.reason });
      if (outcome.ms !== undefined) times.set(id, outcome.ms);
      const trace = traces.get(outcome.key) ?? underSetup(outcome.trace, setup);
      traces.set(outcome.key, trace);
      add({ id, ...judge(testCase, trace, version, defects, tested), trace });
    },
    onDone() {
      finished = library();
      if (finished) onProgress?.({ is: 'library', library: finished });
    },
  };
}

export function jobCount(jobs: number | undefined): number {
  if (jobs === undefined) return Math.min(availableParallelism(), MOST_DEFAULT_JOBS);
  if (Number.isInteger(jobs) && jobs > 0) return jobs;
  throw new UserError(`cannot run ${jobs} jobs`, 'Ask for 1 or more.');
}

/** The selected cases for targets of which some, none or all are programs that report messages. */
function casesFor(byMessages: boolean[], options: RunOptions): { cases: Case[]; selectedFrom?: number } {
  const [forPrograms, forLibraries] = [
    byMessages.includes(true),
    byMessages.length === 0 || byMessages.includes(false),
  ];
  const all = [
    ...(forLibraries ? libraryCases(options).filter((each) => !isProgramCase(each)) : []),
    ...(forPrograms ? programCases(options) : []),
  ];
  if (all.length === 0 && options.cases?.[0]) {
    throw new UserError(
      `${options.cases[0].id} is a case for a program that reports messages`,
      'Name one as client:COMMAND.',
    );
  }
  return { cases: selectNamed(all, options), selectedFrom: all.length };
}

/** Runs cases on libraries and judges them. It writes nothing, and throws a UserError for input that it cannot use. */
export async function run(options: RunOptions = {}): Promise<Results> {
  const { signal, onProgress, libraryPath, defects = DEFECTS, shard } = options;
  const jobs = jobCount(options.jobs);
  const names = options.targets ?? [];
  // A mistake in the selection is found before any download, but only a program can say which cases it takes.
  const hasPrograms = names.some((name) => parseTarget(name).is === 'client');
  let { cases, selectedFrom } = hasPrograms ? { cases: [] } : casesFor([], options);
  const setup = checkSetup(options);
  const onNote = (text: string): void => onProgress?.({ is: 'note', text });

  let targets: Target[] = [];
  let assignments: ReturnType<typeof assign>[] = [];
  try {
    const readProvenance = await provenanceReader(options, defects);
    targets = (await resolveTargets(names, { libraryPath, signal, onNote })).map((each) => withSetup(each, setup));
    // A library that cannot be loaded must stop the run before there are results to lose. Releases do load.
    const byMessages: boolean[] = [];
    for (const [index, target] of targets.entries()) {
      const isDoubtful = isProgramTarget(target) || (index > 0 && !releaseNumbers(target.name));
      byMessages.push(isDoubtful && reportsMessages(await identify(target, signal)));
    }
    if (hasPrograms) ({ cases, selectedFrom } = casesFor(byMessages, options));
    const hasOwnCases = options.cases !== undefined;
    const shared: Shared = { cases, hasOwnCases, defects, setup, traces: new Map(), onProgress };
    onProgress?.({ is: 'start', targets: targets.map(({ name }) => name), cases: cases.length });
    assignments = await Promise.all(
      targets.map(async (target) => assign(target, await readProvenance(target), shared)),
    );
    await runPool(assignments, cases.length, jobs, signal);
  } catch (error) {
    if (!signal?.aborted) throw error;
  } finally {
    await Promise.all(targets.map((target) => target.close()));
  }

  return {
    formatVersion: FORMAT_VERSION,
    suiteVersion: SUITE_VERSION,
    createdAt: new Date().toISOString(),
    ...(signal?.aborted && { partial: true }),
    ...(shard && { shard }),
    selectedFrom,
    ...rulesFor(cases),
    defects,
    releases: RELEASES,
    cases,
    libraries: assignments.flatMap((assignment) => assignment.library() ?? []),
  };
}
