// Calls on a handle that is not yet connected, or no longer.
import type { Action } from '../../model/case/case.ts';
import { say } from '../actions.ts';
import { close, text } from '../frames.ts';
import type { Scenario } from '../scenario.ts';

const SEND = [text('one'), close()];
const CLIENTS = ['callback', 'multi', 'socket', 'recv', 'multirecv', 'easyrecv', 'callback+raw'];

const callsAt = (at: 'before' | 'after'): Action[] => [say('text', 'hello', { at }), { do: 'receive', at }];

export const unconnected: Scenario[] = [
  {
    id: 'before',
    about: 'Sending and receiving fail before the handle has connected, and it connects all the same.',
    send: SEND,
    application: { actions: callsAt('before') },
    only: CLIENTS,
  },
  {
    id: 'after',
    about: 'Nothing is received after the end, and a handle without its connection cannot send.',
    send: SEND,
    application: { actions: callsAt('after') },
    only: CLIENTS,
  },
  {
    id: 'after-reset',
    about: 'Calls after a reset return.',
    send: [text('one')],
    end: 'reset',
    application: { actions: callsAt('after') },
    only: ['callback', 'recv', 'recv+tls'],
  },
  ...(['refused-403', 'plain-http'] as const).map((response) => ({
    id: `after-${response}`,
    about: `Nothing is received after a ${response} response.`,
    send: SEND,
    response,
    withHandshake: true,
    application: { actions: callsAt('after') },
    only: ['callback', 'recv'],
  })),
  {
    id: 'start-frame',
    about: 'curl_ws_start_frame fails on a handle that has no connection.',
    send: SEND,
    application: { actions: (['before', 'after'] as const).map((at) => ({ do: 'start-frame', at, fragsize: 3 })) },
    only: ['callback'],
  },
];
