import { payloadPieces, payloadSize } from '../../model/case/payload.ts';
import { piecesOf } from '../../model/obligations/sender.ts';
import { clientSideOf } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Reading } from '../reading.ts';
import { commit, FRAMING } from './shared/facts.ts';
import { endsWithFullFrame, hasNoTrace, isHang, stuckSend } from './shared/hangs.ts';
import { hasPartThatIs } from './shared/sending.ts';

function isStuckAtSurplus(reading: Reading): boolean {
  const [stuck, open] = [stuckSend(reading), clientSideOf(reading).sends.findLast(({ frame }) => frame)?.frame];
  if (!stuck || !open || open.given === open.length || open.given + payloadSize(stuck.payload) <= Number(open.length))
    return false;
  return endsWithFullFrame(reading, open.length, [...piecesOf(open), ...payloadPieces(stuck.payload)]);
}

export const defect: KnownDefect = {
  id: 'long-later-part-hangs',
  title: 'A part that is longer than the rest of its frame makes curl_ws_send loop for ever',
  ranges: [
    {
      from: '8.10.0',
      broughtBy: '3e64569a9e',
      fixedIn: '8.12.0',
      fixedBy: ['02edae54e8'],
      backport: { onto: '8.11.1' },
    },
  ],
  impact: 'A wrong count traps the application in a busy loop.',
  signature: 'A send with more bytes than remain of the unfinished frame fills that frame, and never returns.',
  drivers: FRAMING,
  uses: ['wrong-calls'],
  links: [commit('02edae54e8')],
  cves: [],
  rules: ['survives-any-frames'],
  witness: 'forbidden/long-later-part/recv',
  workaround: null,
  recognise: (reading) => ({
    predicts: ({ observed }) =>
      isHang(observed) && (hasNoTrace(reading) ? hasPartThatIs(reading, 'long later part') : isStuckAtSurplus(reading)),
  }),
};
