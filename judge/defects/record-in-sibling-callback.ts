import type { KnownDefect } from '../known-defect.ts';
import { givesRecordIn } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'record-in-sibling-callback',
  title: "Another handle's callback gets a stale record, not NULL",
  ranges: [{ from: '7.86.0' }],
  impact: 'On a multi handle, passing the wrong easy handle gives a plausible record of another connection.',
  signature:
    'curl_ws_meta returns a record for any upgraded handle while some handle of the same multi is in a callback.',
  drivers: ['multi', 'socket'],
  uses: ['other-callbacks'],
  links: [],
  cves: [],
  rules: ['null-outside-callback'],
  witness: 'contexts/other-callbacks/multi+parallel+sibling',
  workaround: {
    text: 'Pass curl_ws_meta the handle whose write callback is running.',
    provedBy: 'contexts/other-callbacks/multi+parallel',
    inPlace: { without: 'other-callbacks' },
  },
  recognise: givesRecordIn('sibling'),
};
