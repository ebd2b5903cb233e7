import { jams, uploads } from '../../model/case/conversation.ts';
import type { KnownDefect } from '../signature.ts';
import { WRITE_CALLBACK } from './shared/facts.ts';
import { isPingedBetween, wireIsLostFrom } from './shared/sending.ts';

export const defect: KnownDefect = {
  id: 'pong-inside-uploaded-frame',
  title: 'A pong lands inside an uploaded frame after the socket was full',
  ranges: [{ from: '8.16.0', broughtBy: '37cecfc7b9', fixedIn: '8.23.0' }],
  impact: 'The server gets a corrupt stream.',
  signature: 'A ping comes after the upload has filled the socket. What the client sends is not judged.',
  drivers: WRITE_CALLBACK,
  uses: ['pings', 'uploading', 'full-socket'],
  links: [],
  cves: [],
  rules: ['upload-is-framed'],
  witness: 'upload/ping-when-there-is-room/multi',
  workaround: null,
  recognise(reading) {
    const { script, client } = reading.testCase;
    if (!uploads(client) || !jams(script)) return undefined;
    return { stop: wireIsLostFrom(reading, () => (isPingedBetween(reading, 0) ? 0 : undefined)) };
  },
};
