import { sendsOutsideCallback } from '../../model/case/conversation.ts';
import type { KnownDefect } from '../known-defect.ts';
import { issue, OWN_LOOP } from './shared/facts.ts';
import { lostAfterWaitingSend } from './shared/waiting-send.ts';

export const defect: KnownDefect = {
  id: 'pong-corrupts-send-from-loop',
  title: 'A ping during a send from the loop that waits for room corrupts what is sent next',
  ranges: [{ from: '8.16.0', fixedIn: '8.21.0' }],
  impact:
    'An event-loop program that sends a large message loses the pong, and its next send fails or goes into that pong.',
  signature:
    'The write callback receives, and a ping comes between two calls of one send. That frame arrives intact. Then the pong is cut short or gets the bytes of the next send, or a send fails with BAD_FUNCTION_ARGUMENT (43), and the frames after that are not judged.',
  drivers: OWN_LOOP,
  uses: ['pings', 'sending-outside', 'full-socket'],
  links: [issue(16706)],
  cves: [],
  rules: ['pong-echoes-ping'],
  witness: 'outside/ping-meanwhile/socket',
  workaround: {
    text: 'Set CURLWS_NOAUTOPONG, and send each pong yourself once the frame is complete.',
    provedBy: 'outside/own-pong-meanwhile/socket+noautopong',
    inPlace: { ownPongs: true },
  },
  recognise: (reading) =>
    reading.traits.receives === 'callback' && sendsOutsideCallback(reading.testCase)
      ? { stop: () => lostAfterWaitingSend(reading) }
      : undefined,
};
