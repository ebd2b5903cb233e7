import type { Reading } from '../reading.ts';
import type { KnownDefect } from '../signature.ts';
import { commit, FRAMING } from './shared/facts.ts';
import { isHang, isStuck, mostSpliced } from './shared/half-sent.ts';
import { hasPartThatIs } from './shared/sending.ts';

/** A pong that has gone into one frame can leave it unfinished, and the next frame's first part then begins none. */
const mayLoseFirstPart = (reading: Reading): boolean =>
  mostSpliced(reading) > 0 && (reading.testCase.client.actions ?? []).filter(({ fragsize }) => fragsize).length > 1;

export const defect: KnownDefect = {
  id: 'long-first-part-hangs',
  title: 'A first part that is longer than its frame makes curl_ws_send loop for ever',
  ranges: [{ from: '8.10.0', broughtBy: '3e64569a9e', fixedIn: '8.14.1', fixedBy: ['d1145df24d'] }],
  impact: 'A wrong fragsize traps the application in a busy loop.',
  signature: 'A send with CURLWS_OFFSET and more bytes than its fragsize never returns.',
  drivers: FRAMING,
  uses: ['wrong-calls'],
  links: [commit('d1145df24d')],
  cves: [],
  rules: ['survives-any-frames'],
  witness: 'forbidden/long-first-part/recv',
  workaround: null,
  // Where libcurl has refused the first part, a later one is a first part with fragsize 0.
  recognise: (reading) => ({
    predicts: ({ observed }) =>
      isHang(observed) &&
      isStuck(reading, 'in a send') &&
      (hasPartThatIs(reading, 'long first part', 'part of no frame', 'after CLOSE') || mayLoseFirstPart(reading)),
  }),
};
