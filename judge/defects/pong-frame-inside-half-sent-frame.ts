import type { KnownDefect } from '../known-defect.ts';
import { FRAMING } from './shared/facts.ts';
import { firstWrongFrame, framesLostFrom, pingedFrame } from './shared/sending.ts';

export const defect: KnownDefect = {
  id: 'pong-frame-inside-half-sent-frame',
  title: "A whole pong goes out inside the application's half-sent frame",
  ranges: [{ from: '7.86.0', fixedIn: '8.1.0' }],
  impact: 'If a ping comes while a frame is being sent with CURLWS_OFFSET, the server can decode nothing more.',
  signature:
    'A ping has come between two parts of a frame. That frame has its header and other bytes, and the frames after it are not judged.',
  drivers: FRAMING,
  uses: ['pings', 'sending'],
  links: [],
  cves: [],
  rules: ['pong-between-frames'],
  witness: 'keepalive/long-while-half-sent/multi+halves',
  workaround: null,
  recognise: (reading) => ({
    stop() {
      const { hasItsHeader, losesFraming } = firstWrongFrame(reading) ?? {};
      const isInterrupted = hasItsHeader && losesFraming && pingedFrame(reading, ({ opens }) => opens);
      return isInterrupted ? framesLostFrom(reading, 0) : undefined;
    },
  }),
};
