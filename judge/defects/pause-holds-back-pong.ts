import type { TraceEvent } from '../../model/trace/trace.ts';
import { clientSideOf, writeReaching } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import { placedChunks } from '../reading.ts';
import { commit, WRITE_CALLBACK } from './shared/facts.ts';
import { frameOf } from './shared/signatures.ts';

const isPause = (event: TraceEvent | undefined): boolean => event?.is === 'chunk' && event.answer === 'pause';

export const defect: KnownDefect = {
  id: 'pause-holds-back-pong',
  title: 'A ping that was buffered during a pause gets no pong',
  ranges: [{ from: '8.22.0', broughtBy: 'b940cb1566' }],
  impact:
    'If a ping is read together with a message that the application pauses on, a server that waits for the pong drops the client.',
  signature:
    'A ping that is decoded during the unpause has its pong held back until libcurl next reads, or the application sends.',
  drivers: WRITE_CALLBACK,
  uses: ['pings', 'pausing'],
  links: [commit('849317ff5c'), commit('b940cb1566')],
  cves: [],
  rules: ['ping-is-answered'],
  witness: 'keepalive/behind-text/multi+pause-0',
  workaround: {
    text: 'Set CURLWS_NOAUTOPONG, and send each pong yourself.',
    provedBy: 'keepalive/behind-text/multi+pause-0+ownpong',
    inPlace: { ownPongs: true },
  },
  recognise: (reading) => ({
    predicts(breach) {
      const ping = breach.rule === 'ping-is-answered' ? frameOf(reading, breach) : undefined;
      if (!ping) return false;
      const { events } = reading.transfer;
      const { sends, writes } = clientSideOf(reading);
      const { event: checkpoint = 0 } = breach;
      const chunks = placedChunks(reading).filter(({ event }) => event < checkpoint);
      const pause = chunks.findLast(({ event, frame }) => frame <= ping.index && isPause(events[event]));
      if (!pause || pause.event < writeReaching(reading, ping.end)) return false;
      const behind = chunks.find(({ frame }) => frame > ping.index)?.event ?? checkpoint;
      const isSince =
        (from: number) =>
        ({ event }: { event: number }): boolean =>
          event > from && event < checkpoint;
      return !writes.some(isSince(pause.event)) && !sends.some(isSince(behind));
    },
  }),
};
