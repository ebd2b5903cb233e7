import { actionsOf } from '../../model/case/conversation.ts';
import { eventsOf } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { FRAMING } from './shared/facts.ts';

export const defect: KnownDefect = {
  id: 'send-without-connection-crashes',
  title: 'curl_ws_send crashes on a handle that has no connection',
  ranges: [{ from: '7.86.0', fixedIn: '8.1.0' }],
  impact: 'An application that sends too early or too late dies, where it should get an error.',
  signature: 'The process crashes in a send before the handle has connected, or after its transfer has ended.',
  drivers: FRAMING,
  uses: ['sending-messages'],
  links: [],
  cves: [],
  rules: ['survives-any-frames'],
  witness: 'unconnected/before/multi',
  workaround: null,
  recognise: ({ testCase, transfer }) => ({
    predicts({ observed }) {
      const [stuck] = eventsOf(transfer.events, 'no-return');
      const action = actionsOf(testCase.client)[stuck?.action ?? -1];
      const isUnconnected = action?.do === 'send' && (action.at === 'before' || action.at === 'after');
      return observed[0] === 'death' && observed[1].kind === 'crash' && isUnconnected;
    },
  }),
};
