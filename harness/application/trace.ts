// Makes the trace of a case from its transfers, once libcurl has closed them or died.
import { floods } from '../../model/case/conversation.ts';
import { describeCode } from '../../model/text/describe.ts';
import type { Trace, Transfer } from '../../model/trace/trace.ts';
import type { Died } from '../bridge/process.ts';
import type { LiveTransfer } from './transfer.ts';

/** The trace of a library that delivered or sent without end keeps so many events of each transfer. */
const FLOOD_EVENTS = 200;

async function finish(transfer: LiveTransfer): Promise<Transfer> {
  const { recorder, playback, readsKnown, testCase, writtenUnheard, pingsUntilFull } = transfer;
  const sent = (await playback?.finish()) ?? [];
  if (playback && floods(testCase.script)) {
    const kept = writtenUnheard === undefined ? 0 : Math.max(0, playback.bytesHeard() - writtenUnheard);
    recorder.note({ is: 'backlog', mebibytes: Math.floor(kept / 2 ** 20), ...playback.floodCounts(), pingsUntilFull });
  }
  return { events: recorder.events, sent, readsKnown: readsKnown || undefined };
}

/** Throws if libcurl never connected, and so was not tested. */
export async function traceOf(all: LiveTransfer[]): Promise<Trace> {
  if (!all[0]?.playback) {
    const ending = all[0]?.recorder.events.find((event) => event.is === 'end');
    throw new Error(`no request reached the loopback server; libcurl gave ${describeCode(ending?.code ?? 0)}`);
  }
  const transfers = await Promise.all(all.map(finish));
  // What the server heard last may have been a flood.
  all[0].bridge.connection.throwIfFailed();
  return { transfers };
}

function noteCalls(running: LiveTransfer[], { batch }: Died): void {
  const calls = batch?.requests.filter(({ name }) => /^(easy|ws|multi|global)_/.test(name)) ?? [];
  const [first] = calls;
  if (!first) return;
  const call = [...new Set(calls.map(({ name }) => `curl_${name}`))].join(' or ');
  // A call on the multi handle is one of every transfer's.
  const own = /^(easy|ws)_/.test(first.name) ? running[Number(first.words[0])] : undefined;
  for (const { recorder, send } of own ? [own] : running) {
    recorder.note({ is: 'no-return', call, action: first.name.endsWith('_send') ? send?.action : undefined });
  }
}

export async function traceOfDeath(all: LiveTransfer[], running: LiveTransfer[], died: Died): Promise<Trace> {
  const transfers = await Promise.all(all.map(finish));
  noteCalls(running, died);
  if (died.demise.death.kind !== 'flood') return { transfers, ...died.demise };
  const begun = transfers.map((each) => ({ ...each, events: each.events.slice(0, FLOOD_EVENTS), sent: [] }));
  return { transfers: begun, ...died.demise };
}
