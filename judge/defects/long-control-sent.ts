import { ownFrameOf } from '../../model/case/conversation.ts';
import { payloadSize } from '../../model/case/payload.ts';
import type { KnownDefect } from '../known-defect.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';
import { sendsIllegal } from './shared/sending.ts';

export const defect: KnownDefect = {
  id: 'long-control-sent',
  title: 'A control frame of more than 125 bytes is sent',
  ranges: [{ from: '7.86.0', fixedIn: '8.14.1', fixedBy: ['d3594be653'] }],
  impact: 'The call succeeds, and the server fails the connection.',
  signature: 'The frame goes out as the application asked for it.',
  drivers: FRAMING,
  uses: ['wrong-calls'],
  links: [pull(17136), commit('d3594be653')],
  cves: [],
  rules: ['client-frames-legal'],
  witness: 'forbidden/long-ping/recv',
  workaround: null,
  recognise: sendsIllegal(
    'too long',
    (action) => Math.max(payloadSize(ownFrameOf(action).payload), Number(action.fragsize ?? 0)) > 125,
  ),
};
