import type { KnownDefect } from '../known-defect.ts';
import { FRAMING } from './shared/facts.ts';
import { givesRecordIn } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'record-in-progress-callback',
  title: 'The progress callback gets a stale record, not NULL',
  ranges: [{ from: '7.86.0' }],
  impact: 'Code that is shared between callbacks cannot use NULL to tell that no frame is being delivered.',
  signature:
    'Once the connection is upgraded, curl_ws_meta returns a record in the progress callback, and in the read callback.',
  drivers: FRAMING,
  uses: ['other-callbacks'],
  links: [],
  cves: [],
  rules: ['null-outside-callback'],
  witness: 'contexts/other-callbacks/multi+progress',
  workaround: {
    text: 'Call curl_ws_meta in the write callback only.',
    provedBy: 'contexts/other-callbacks/multi',
    inPlace: { without: 'other-callbacks' },
  },
  recognise: givesRecordIn('progress', 'read'),
};
