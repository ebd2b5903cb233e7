import type { KnownDefect } from '../known-defect.ts';
import { pull, WRITE_CALLBACK } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'cut-off-frame-ends-ok',
  title: 'A connection that ends inside a frame gives no error',
  ranges: [{ from: '7.86.0', fixedIn: '8.23.0' }],
  impact:
    'An application that trusts the result takes a message that was cut off for the last one, or never misses it.',
  signature: 'Under the write callback, the transfer returns OK.',
  drivers: WRITE_CALLBACK,
  uses: ['cut-off'],
  links: [pull(23188)],
  cves: [],
  rules: ['truncation-is-an-error'],
  witness: 'endings/closed-in-payload/callback',
  workaround: {
    text: 'Count an end with no CLOSE frame as a failure, whatever the result.',
    provedBy: 'endings/closed-after-close/callback',
    inPlace: {},
  },
  recognise: () => ({ predicts: ({ rule }) => rule === 'truncation-is-an-error' }),
};
