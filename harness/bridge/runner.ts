// Runs cases through a bridge, one at a time. After a death or an error, the next case gets a new bridge.
import type { Case } from '../../model/case/case.ts';
import { payloadSize } from '../../model/case/payload.ts';
import { messageOf } from '../../model/errors.ts';
import type { Identity } from '../../model/results/results.ts';
import type { Server } from '../../servers/server.ts';
import { caseRunner } from '../application/run-case.ts';
import { afterCase, type CaseRun, type Runner, runOf } from '../case-run.ts';
import { canWatch } from '../stepper/system-call.ts';
import type { Bridge } from './process.ts';

/** How long a case may show no life. We wait less for a known hang, and once a library has hung twice. */
const PATIENCE_MS = { first: 5000, later: 1000 };
/** Some releases mask a whole payload, byte by byte, before they send any. Under an emulator that takes seconds. */
const MASKING = { bytesPerMs: 50, mostMs: 60_000 };

function firstPatience({ client: { actions = [] } }: Case): number {
  const largest = actions.reduce((most, { payload }) => Math.max(most, payload ? payloadSize(payload) : 0), 0);
  return PATIENCE_MS.first + Math.min(largest / MASKING.bytesPerMs, MASKING.mostMs);
}

const UNWATCHED =
  '/proc does not show the system calls of its process. So the server waits for a deadline where libcurl sleeps, and a case in which a call blocks cannot be judged.';

/** A bridge that has greeted, and the server whose listening socket it has inherited. */
export interface Start {
  bridge: Bridge;
  identity: Identity;
  server: Server;
  again(): Promise<Bridge>;
}

export function bridgeRunner({ bridge: first, identity, server, again }: Start): Runner {
  const runCase = caseRunner(server, identity.version);
  let bridge: Bridge | undefined = first;
  let queue: Promise<unknown> = Promise.resolve();
  let [hangs, isAlive] = [0, true];
  first.expectLife(Number.POSITIVE_INFINITY);

  async function run(testCase: Case, isExpectedToHang: boolean): Promise<CaseRun> {
    let outcome: CaseRun;
    try {
      if (isAlive) bridge ??= await again();
      if (!bridge || !isAlive) return { is: 'unrun' };
      bridge.expectLife(isExpectedToHang || hangs >= 2 ? PATIENCE_MS.later : firstPatience(testCase));
      const start = performance.now();
      const played = await runCase(bridge, testCase);
      const badAccess = bridge.takeBadAccess();
      const trace = badAccess ? { ...played, ...afterCase(badAccess) } : played;
      bridge.expectLife(Number.POSITIVE_INFINITY);
      if (!trace.death) return runOf(trace, Math.round(10 * (performance.now() - start)) / 10);
      if (trace.death.kind === 'hang' && !isExpectedToHang) hangs++;
      outcome = runOf(trace);
    } catch (error) {
      outcome = { is: 'error', reason: messageOf(error) };
    }
    await bridge?.kill();
    bridge = undefined;
    return isAlive ? outcome : { is: 'unrun' };
  }

  return {
    identity: { ...identity, notes: [...identity.notes, ...(canWatch(first.pid) ? [] : [UNWATCHED])] },
    isAlive: () => isAlive,
    run(testCase, isExpectedToHang) {
      const outcome = queue.then(() => run(testCase, isExpectedToHang));
      queue = outcome;
      return outcome;
    },
    async finish() {
      // valgrind or a sanitizer looks for leaks now.
      bridge?.expectLife(3 * PATIENCE_MS.first);
      return bridge?.finish();
    },
    async kill() {
      isAlive = false;
      await bridge?.kill();
      await queue;
      // The last case may have been starting another.
      await bridge?.kill();
      server.close();
    },
  };
}
