import type { KnownDefect } from '../known-defect.ts';
import { FRAMING } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'sent-counts-header',
  title: "curl_ws_send counts the frame's header as sent",
  ranges: [{ from: '7.86.0', fixedIn: '7.88.0' }],
  impact: 'The count is larger than the buffer, so a loop that advances by it skips bytes.',
  signature: 'The count of a send is too large by the size of a masked header: 6, 8 or 14 bytes.',
  drivers: FRAMING,
  uses: ['sending-messages'],
  links: [],
  cves: [],
  rules: ['sent-counts-payload'],
  witness: 'single/text/callback+send',
  workaround: null,
  recognise: () => ({
    predicts: ({ rule, expected, observed }) =>
      rule === 'sent-counts-payload' && [6, 8, 14].includes(Number(observed[1]) - Number(expected[1])),
  }),
};
