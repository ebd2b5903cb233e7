import { fillsSocket, uploads } from '../../model/case/conversation.ts';
import { isEchoOfPing } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import { WRITE_CALLBACK } from './shared/facts.ts';
import { firstWrongFrame, framesLostFrom, isPingedBetween } from './shared/sending.ts';

export const defect: KnownDefect = {
  id: 'pong-inside-uploaded-frame',
  title: 'A pong lands inside an uploaded frame after the socket was full',
  ranges: [{ from: '8.16.0', broughtBy: '37cecfc7b9', fixedIn: '8.23.0' }],
  impact: 'The server gets a corrupt stream.',
  signature:
    'A ping comes after the upload has filled the socket. No pong arrives, and an uploaded frame has wrong bytes and more of them than its header says. The frames after it are not judged.',
  drivers: WRITE_CALLBACK,
  uses: ['pings', 'uploading', 'full-socket'],
  links: [],
  cves: [],
  rules: ['upload-is-framed'],
  witness: 'upload/ping-when-there-is-room/multi',
  workaround: null,
  recognise(reading) {
    const { script, client } = reading.testCase;
    if (!uploads(client) || !fillsSocket(script)) return undefined;
    return {
      stop() {
        const { send, losesFraming, before = [] } = firstWrongFrame(reading) ?? {};
        if (!send || !losesFraming || !isPingedBetween(reading, 0)) return undefined;
        const pongs = before.filter(({ frame, wire }) => frame.type === 'pong' && isEchoOfPing(reading, wire));
        return pongs.length < reading.obligations.pings.length ? framesLostFrom(reading, send.event) : undefined;
      },
    };
  },
};
