import type { KnownDefect } from '../known-defect.ts';
import { FRAMING } from './shared/facts.ts';
import { givesRecordIn } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'record-in-header-callback',
  title: 'The header callback gets a record, not NULL',
  ranges: [{ from: '7.86.0', fixedIn: '8.7.0', fixedBy: ['0f08b43557'] }],
  impact: 'Code that is shared between callbacks takes a header line for a frame.',
  signature: 'curl_ws_meta returns a record in the header callback of an upgrade.',
  drivers: FRAMING,
  uses: ['other-callbacks'],
  links: [],
  rules: ['null-outside-callback'],
  witness: 'contexts/other-callbacks/multi+header',
  workaround: {
    text: 'Call curl_ws_meta in the write callback only.',
    provedBy: 'contexts/other-callbacks/multi',
    inPlace: { without: 'other-callbacks' },
  },
  cves: [],
  recognise: givesRecordIn('header'),
};
