// From format 2 on, a later version of the suite may add drivers, keys and events without a new format. This version
// shows such results as they stand. It must not judge them again, since it would misread what happened.
import type { Case } from '../model/case/case.ts';
import type { Trace } from '../model/trace/trace.ts';

const foreign = new WeakSet<Case | Trace>();

export const markAsLater = (part: Case | Trace): void => void foreign.add(part);

export const isFromLaterVersion = (testCase: Case, trace?: Trace): boolean =>
  foreign.has(testCase) || (trace !== undefined && foreign.has(trace));
