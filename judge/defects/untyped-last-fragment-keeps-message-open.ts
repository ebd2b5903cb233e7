import { OPCODE } from '../../model/case/case.ts';
import { actionsOf } from '../../model/case/conversation.ts';
import { flagsOf } from '../../model/case/sending.ts';
import type { DueFrame } from '../../model/obligations/sender.ts';
import { FLAG } from '../../model/trace/trace.ts';
import { clientSideOf } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import type { Reading } from '../reading.ts';
import { FRAMING } from './shared/facts.ts';

function hasUntypedLast({ testCase: { client } }: Reading): boolean {
  const flags = (client.actions ?? []).filter((each) => each.do === 'send' || each.do === 'start-frame').map(flagsOf);
  return flags.includes(0) && flags.some((each) => each & FLAG.CONT);
}

export const defect: KnownDefect = {
  id: 'untyped-last-fragment-keeps-message-open',
  title: 'After a last fragment without its type, the next message goes out as a fragment',
  ranges: [{ from: '8.13.0', broughtBy: '3588df9478' }],
  impact: 'The server gets a continuation frame with no message open, and fails the connection.',
  signature: 'The data frame after an untyped last fragment has the opcode 0, and is otherwise correct.',
  drivers: FRAMING,
  uses: ['sending-fragments', 'untyped-fragments'],
  links: [],
  cves: [],
  rules: ['frame-as-sent'],
  witness: 'sending/message-after-untyped/recv',
  workaround: {
    text: "Give the message's type with every fragment, as curl_ws_send(3) advises.",
    provedBy: 'sending/text-fragments/recv',
    inPlace: { without: 'untyped-fragments' },
  },
  isToldBy: ({ client }) => actionsOf(client).some(({ more }) => more),
  recognise: (reading) => ({
    predicts({ expected, observed, event = 0 }) {
      // After a forbidden call, only the wire is judged.
      if (observed[0] === 'illegalFrame') return observed[2] === 'of no message' && hasUntypedLast(reading);
      if (expected[0] !== 'wireFrame' || observed[0] !== 'wireFrame') return false;
      const [due, heard] = [expected[1], observed[1]];
      const hasPayload = heard.arrived !== undefined || heard.hex === due.hex;
      if (heard.opcode !== OPCODE.continuation || heard.fin !== due.fin || heard.length !== due.length || !hasPayload)
        return false;
      const { sends } = clientSideOf(reading);
      const own = sends.find((send) => send.event === event)?.frame;
      const isData = (frame?: DueFrame): boolean => frame !== undefined && frame.opcode < OPCODE.close;
      const last = sends.findLast((send) => send.event < event && send.frame !== own && isData(send.frame))?.frame;
      return isData(own) && Boolean(last?.isTypeless && last.fin);
    },
  }),
};
