// libcurl's memory: what a case leaves allocated, and a run for each allocation that can fail.
import { sameJson } from '../../model/same-json.ts';
import type { FailAllocationEvent, Trace, Transfer } from '../../model/trace/trace.ts';
import type { Curl } from '../bridge/curl.ts';
import type { Bridge } from '../bridge/process.ts';
import type { LiveTransfer } from './transfer.ts';

/** Each allocation costs a run of the whole script. */
const MOST_ALLOCATIONS = 1000;

/** A library's blocks between two cases, and how many of those its last curl_global_cleanup left. */
interface Balance {
  live: number;
  lost: number;
}

const balances = new WeakMap<Bridge, Balance>();

/** Call it before a case makes its first handle. It asks the bridge only once. */
export async function balanceOf(bridge: Bridge, curl: Curl): Promise<Balance> {
  const balance = balances.get(bridge) ?? { live: (await curl.allocations()).live, lost: 0 };
  balances.set(bridge, balance);
  return balance;
}

/** How many more blocks curl_global_cleanup leaves than it did before. */
async function newlyLost(curl: Curl, balance: Balance): Promise<number> {
  const [left, leftAgain, { live }] = await Promise.all([
    curl.globalCleanup(),
    curl.globalCleanup(),
    curl.allocations(),
  ]);
  // The second shows what is lost by starting and stopping alone, which is no case's doing.
  const lost = left - balance.lost - (leftAgain - left);
  Object.assign(balance, { live, lost: leftAgain });
  return lost;
}

/** What is known once a case has cleaned up. `leaked` is missing if the library does not use our allocator. */
export interface Count {
  leaked?: number;
  hasFailed: boolean;
}

/** `cleanUp` requests the calls that free the case's handles, so that they share a round trip with the counts. */
export async function countAround(
  curl: Curl,
  balance: Balance,
  hasHeaders: boolean,
  cleanUp: () => Promise<unknown>,
): Promise<Count> {
  const [inUse, , cleaned] = await Promise.all([curl.allocations(), cleanUp(), curl.allocations()]);
  curl.failAllocation(0);
  // The list of headers must outlive the handles.
  if (hasHeaders) curl.slistFreeAll();
  const { live } = hasHeaders ? await curl.allocations() : cleaned;
  const growth = live - balance.live;
  balance.live = live;
  // A global that libcurl makes on first use is no leak, and only curl_global_cleanup tells the two apart.
  const leaked = growth > 0 ? Math.max(0, Math.min(growth, await newlyLost(curl, balance))) : 0;
  return { leaked: inUse.live > 0 ? leaked : undefined, hasFailed: cleaned.failed > 0 };
}

/** The first line of the response is the first moment after the request that every driver meets in the same state. */
export function armAtResponse(transfer: LiveTransfer): void {
  const { curl, recorder, failing } = transfer;
  if (failing === undefined) return;
  transfer.failing = undefined;
  curl.failAllocation(failing);
  recorder.note({ is: 'fail-allocation', numbers: [failing] });
}

const isArming = (event: Transfer['events'][number]): event is FailAllocationEvent => event.is === 'fail-allocation';

const withoutNumbers = (transfer: Transfer): Transfer => ({
  ...transfer,
  events: transfer.events.map((event) => (isArming(event) ? { ...event, numbers: [] } : event)),
});

/**
 * Runs a case with its first allocation failing, then with its second, until there is none left to fail. Runs that
 * went alike share a transfer of the trace. The last transfer is the run in which none failed, or libcurl died.
 */
export async function failEachAllocation(
  run: (failing: number) => Promise<{ trace: Trace; hasFailed: boolean }>,
): Promise<Trace> {
  const earlier: Transfer[] = [];
  for (let number = 1; number <= MOST_ALLOCATIONS; number++) {
    const { trace, hasFailed } = await run(number);
    const [transfer] = trace.transfers;
    const arming = transfer?.events.find(isArming);
    if (!hasFailed || !transfer || !arming) {
      if (number === 1 && !trace.death) throw new Error('no allocation failed, so the case has tested nothing');
      return { ...trace, transfers: [...earlier, ...trace.transfers] };
    }
    Object.assign(arming, { failed: true, leaked: trace.leaked });
    const alike = earlier.find((each) => sameJson(withoutNumbers(each), withoutNumbers(transfer)));
    if (alike) alike.events.find(isArming)?.numbers.push(number);
    else earlier.push(transfer);
  }
  throw new Error(`libcurl makes more than ${MOST_ALLOCATIONS} allocations in this case, too many to fail each`);
}
