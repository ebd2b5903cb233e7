import type { KnownDefect } from '../signature.ts';
import { commit, FRAMING } from './shared/facts.ts';
import { isHang, isStuck } from './shared/half-sent.ts';
import { hasPartThatIs } from './shared/sending.ts';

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
  signature: 'A send never returns if it has more bytes than remain of the unfinished frame.',
  drivers: FRAMING,
  uses: ['wrong-calls'],
  links: [commit('02edae54e8')],
  cves: [],
  rules: ['survives-any-frames'],
  witness: 'forbidden/long-later-part/recv',
  workaround: null,
  recognise: (reading) => ({
    predicts: ({ observed }) =>
      isHang(observed) && isStuck(reading, 'in a send') && hasPartThatIs(reading, 'long later part'),
  }),
};
