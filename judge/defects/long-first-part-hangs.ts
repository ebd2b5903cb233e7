import { payloadPieces, payloadSize } from '../../model/case/payload.ts';
import { FLAG } from '../../model/trace/trace.ts';
import { clientSideOf } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Reading } from '../reading.ts';
import { commit, FRAMING } from './shared/facts.ts';
import { replayOf } from './shared/half-sent.ts';
import { endsWithFullFrame, hasNoTrace, isHang, stuckSend } from './shared/hangs.ts';
import { hasPartThatIs } from './shared/sending.ts';

/** Where libcurl has refused a first part, a later one is a first part with fragsize 0, which fills no frame. */
function isStuckAtSurplus(reading: Reading): boolean {
  const stuck = stuckSend(reading);
  if (!stuck || !(stuck.flags & FLAG.OFFSET) || payloadSize(stuck.payload) <= Number(stuck.fragsize)) return false;
  if (stuck.fragsize) return endsWithFullFrame(reading, stuck.fragsize, payloadPieces(stuck.payload));
  const { frames, sends } = clientSideOf(reading);
  return frames.at(-1)?.wire.arrived === undefined && (!sends.at(-1)?.opens || replayOf(reading).hasSpliced);
}

export const defect: KnownDefect = {
  id: 'long-first-part-hangs',
  title: 'A first part that is longer than its frame makes curl_ws_send loop for ever',
  ranges: [{ from: '8.10.0', broughtBy: '3e64569a9e', fixedIn: '8.14.1', fixedBy: ['d1145df24d'] }],
  impact: 'A wrong fragsize traps the application in a busy loop.',
  signature: 'A send with CURLWS_OFFSET and more bytes than its fragsize sends as many as fit, and never returns.',
  drivers: FRAMING,
  uses: ['wrong-calls'],
  links: [commit('d1145df24d')],
  cves: [],
  rules: ['survives-any-frames'],
  witness: 'forbidden/long-first-part/recv',
  workaround: null,
  recognise: (reading) => ({
    predicts: ({ observed }) =>
      isHang(observed) &&
      (hasNoTrace(reading)
        ? hasPartThatIs(reading, 'long first part', 'part of no frame', 'after CLOSE')
        : isStuckAtSurplus(reading)),
  }),
};
