import type { KnownDefect } from '../known-defect.ts';
import { commit, WRITE_CALLBACK } from './shared/facts.ts';
import { catchesUp } from './shared/flood.ts';

export const defect: KnownDefect = {
  id: 'unsent-pong-piles-up-input',
  title: 'While a pong does not fit in the socket, all that arrives is kept in memory',
  ranges: [{ from: '8.12.0', broughtBy: '02edae54e8', fixedIn: '8.16.0', fixedBy: ['0b09132877'] }],
  impact:
    'A hostile server can exhaust the memory of the application, as with CVE-2026-11586, whose advisory begins at 8.16.0.',
  signature:
    'Once the socket is full of pongs, libcurl reads on and keeps all that comes. It catches up once the server reads again.',
  drivers: WRITE_CALLBACK,
  uses: ['pings', 'bad-peers'],
  links: [commit('02edae54e8'), commit('0b09132877')],
  cves: [],
  rules: ['flood-is-bounded'],
  witness: 'pressure/flood-of-pings/multi',
  workaround: null,
  recognise: (reading) => ({
    predicts: ({ observed }) =>
      observed[0] === 'growingBacklog' && reading.traits.receives === 'callback' && catchesUp(reading),
  }),
};
