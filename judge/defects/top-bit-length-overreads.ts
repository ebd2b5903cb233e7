import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';
import { unpredictableFrom } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'top-bit-length-overreads',
  title: 'A length of 2^63 or more reads out of bounds',
  ranges: [{ from: '7.86.0', fixedIn: '8.6.0', fixedBy: ['49ca84144e'] }],
  impact: 'A server can crash the client, or make libcurl hand the application memory that never came from the wire.',
  signature: 'From such a frame on, anything may happen, and nothing is judged.',
  drivers: FRAMING,
  uses: ['bad-peers'],
  links: [pull(12707), commit('49ca84144e')],
  rules: ['survives-any-frames'],
  witness: 'violations/length-2e63/callback',
  cves: [],
  workaround: null,
  ...unpredictableFrom(({ illegal }) => illegal.includes('top-bit-length-rejected')),
  inPrograms: { from: ({ illegal }) => illegal.includes('top-bit-length-rejected'), isUnsafe: true },
};
