import type { Case } from '../model/case.ts';
import type { Identity } from '../model/results.ts';
import type { Trace } from '../model/trace.ts';

/** A case without a script has that of the case before it, which the worker has laid out already. */
export type CaseMessage = Omit<Case, 'script'> & Partial<Case>;

/** A worker reads what to load, and then one case per line, as JSON. It writes one of these per line, in order. */
export type WorkerMessage =
  | { is: 'ready'; identity: Identity }
  /** `remedy` is given where the library is not at fault. */
  | { is: 'unloadable'; problem: string; remedy?: string }
  /** The current case is slow, but moving. */
  | { is: 'alive' }
  /** After a trace with a death, and after an error, the worker is gone. `ms`, the time of the case, comes first. */
  | { ms?: number; is: 'trace'; trace: Trace }
  | { is: 'error'; reason: string }
  /** Its input has ended, and libcurl has been shut down. */
  | { is: 'done' };
