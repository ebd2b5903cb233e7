import { binary, close, ping, text } from '../frames.ts';
import type { Scenario } from '../scenario.ts';
import { IDLE } from '../scenario.ts';

const send = [text('one'), text('two'), close()];
const MORE_CLIENTS = [
  'callback+probes',
  'multi+probes',
  'callback+tls',
  'multi+reused',
  'multi+pause-0',
  'callback+raw',
];

/** Every case asks before and after the transfer and between calls. These add the other wrong contexts. */
export const contexts: Scenario[] = [
  {
    id: 'other-callbacks',
    about: "curl_ws_meta is NULL everywhere but in the handle's own write callback.",
    send,
    cuts: 'frames',
    also: [
      'callback+header',
      'multi+header',
      'recv+header',
      'callback+progress',
      'multi+progress',
      'recv+progress',
      'multi+parallel',
      'multi+parallel+sibling',
      'multi+raw+probes',
    ],
  },
  {
    id: 'plain-http',
    about: 'An HTTP body has no record, even if it looks like frames.',
    send,
    cuts: 'frames',
    response: 'plain-http',
    also: MORE_CLIENTS,
  },
  {
    id: 'refused-200',
    about: 'A 200 in answer to the upgrade fails, and its body has no record.',
    send,
    response: 'refused-200',
    withHandshake: true,
    also: MORE_CLIENTS,
  },
  {
    id: 'refused-403',
    about: 'A 403 in answer to the upgrade fails, and its body has no record.',
    send,
    response: 'refused-403',
    withHandshake: true,
    also: MORE_CLIENTS,
  },
  {
    id: 'around-everything',
    about: 'curl_ws_meta is NULL in the other callbacks after a pause, a failure, a send, a ping and half a frame.',
    send: [text('one'), ping('beat'), binary(300), text(), IDLE, close()],
    cuts: [5, 11, 100],
    only: [
      ...['pause-0', 'twice-1', 'fail-1', 'send', 'reused', 'bufsize-100000'].map((each) => `callback+${each}+probes`),
      ...['pause-0', 'outside-0', 'fail-1', 'loop', 'duplicated'].map((each) => `socket+${each}+probes`),
      ...['pause-0', 'pause-all', 'fail-1', 'send'].map((each) => `multi+parallel+${each}+sibling`),
    ],
  },
];
