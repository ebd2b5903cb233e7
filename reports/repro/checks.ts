// A reproducer is no judge. It makes a few checks, and each stands for some of the judge's rules.

import { type Case, isRaw, OPCODE, traitsInUse } from '../../model/case/case.ts';
import { actionsOf, does, fillsSocket, floods, sendsOutsideCallback } from '../../model/case/conversation.ts';
import { showsRequest } from '../../model/case/handshake.ts';
import { REPRO_CHECKS, type ReproCheck } from '../../model/results/rule.ts';

/** What each check looks at. A crash or a hang always counts. */
export const CHECK_WORDS: Record<ReproCheck, string> = {
  chunks: 'each chunk and its record',
  'on-time': 'that no frame waits for later traffic',
  sleep: 'that the event loop can sleep',
  calls: 'when chunks come and how long they are',
  result: 'the result',
  probes: 'curl_ws_meta() outside the write callback',
  sends: 'what the calls to send return',
  blocking: 'that curl_ws_send() does not block',
  wire: 'the frames that libcurl sends',
  masks: 'that masks differ',
  request: 'the request',
  headers: "the application's own headers",
  tunnel: 'that the proxy is asked for a tunnel',
  memory: "libcurl's memory",
  leaks: 'that libcurl frees every block',
  survival: 'that libcurl neither crashes nor hangs',
};

/** What a case is about, where no violation tells. */
export function checksOfCase(testCase: Case): ReproCheck[] {
  const { script, client } = testCase;
  const { receives, eventLoop } = traitsInUse(testCase);
  const sends = actionsOf(client).some((action) => ['send', 'start-frame', 'receive'].includes(action.do));
  const speaks = sends || script.frames.some(({ opcode }) => opcode === OPCODE.ping);
  const applies: Record<ReproCheck, unknown> = {
    chunks: true,
    'on-time': receives === 'call' || eventLoop || script.steps?.some((step) => step.for === 'idle'),
    calls: sends || does(client, 'pause') || does(client, 'fail') || client.recvBuffer || client.bufferSize,
    sleep: eventLoop,
    result: true,
    probes: does(client, 'ask'),
    sends,
    blocking: sends && sendsOutsideCallback(testCase) && fillsSocket(script),
    wire: speaks,
    masks: speaks && !isRaw(client),
    request: showsRequest(testCase) && script.response !== 'plain-http',
    headers: client.headers,
    tunnel: client.proxy,
    memory: floods(script),
    leaks: false,
    survival: false,
  };
  return REPRO_CHECKS.filter((name) => applies[name]);
}
