import { uploads } from '../../model/case/conversation.ts';
import { clientSideOf } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import { WRITE_CALLBACK } from './shared/facts.ts';
import { pingedFrame } from './shared/sending.ts';

export const defect: KnownDefect = {
  id: 'upload-frame-holds-back-pong',
  title: 'A pong that an uploaded frame delayed is not sent when the frame is complete',
  ranges: [{ from: '8.16.0', broughtBy: '0b09132877' }],
  impact: 'If the read callback then pauses, a server that waits for the pong drops the client.',
  signature:
    'A ping that comes inside a frame of curl_ws_start_frame has its pong held back until the next frame begins.',
  drivers: WRITE_CALLBACK,
  uses: ['pings', 'uploading'],
  links: [],
  cves: [],
  rules: ['ping-is-answered'],
  witness: 'upload/ping-inside-frame/socket',
  workaround: {
    text: 'Give each frame in one read, or begin the next frame without a pause.',
    provedBy: 'upload/ping-then-next-frame/socket',
    inPlace: {},
  },
  recognise: (reading) =>
    uploads(reading.testCase.client)
      ? {
          predicts({ rule, event = 0 }) {
            if (rule !== 'ping-is-answered') return false;
            const last = clientSideOf(reading).sends.findLast((send) => send.event < event)?.frame;
            return pingedFrame(reading, ({ opens, frame }) => opens && frame === last) !== undefined;
          },
        }
      : undefined,
};
