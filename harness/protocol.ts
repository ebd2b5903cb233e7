import type { Case } from '../model/case.ts';
import type { Identity } from '../model/results.ts';
import type { Trace, Transfer } from '../model/trace.ts';

/** A case without a script has that of the case before it, which the worker has laid out already. */
export type CaseMessage = Omit<Case, 'script'> & Partial<Case>;

/** A worker reads one case per line as JSON, and writes one of these per line. It answers cases in order. */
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

/** The transfers of one case are often equal. In a line, one that equals an earlier one is that one's index. */
export function encodeMessage(message: WorkerMessage): string {
  if (message.is !== 'trace' || message.trace.transfers.length < 2) return JSON.stringify(message);
  const texts = message.trace.transfers.map((transfer) => JSON.stringify(transfer));
  const short = texts.map((text, index) => (texts.indexOf(text) < index ? texts.indexOf(text) : text));
  const empty = JSON.stringify({ ...message, trace: { ...message.trace, transfers: [] } });
  return empty.replace('"transfers":[]', () => `"transfers":[${short.join()}]`);
}

/** Equal transfers come back as one object. */
export function decodeMessage(line: string): WorkerMessage {
  const message = JSON.parse(line) as WorkerMessage;
  const transfers = message.is === 'trace' ? message.trace.transfers : [];
  for (let i = 1; i < transfers.length; i++) {
    const earlier: unknown = transfers[i];
    if (typeof earlier === 'number') transfers[i] = transfers[earlier] as Transfer;
  }
  return message;
}
