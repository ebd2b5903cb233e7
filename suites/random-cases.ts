// Random cases for the explorer: a script and a client, and then each further feature that goes with them.

import fc from 'fast-check';
import type { Case, Client, Script, ScriptStep } from '../model/case/case.ts';
import { transferCount } from '../model/case/case.ts';
import { clientProblem, connectionProblem, othersProblem, stepsProblem } from '../model/case/case-problems.ts';
import { traitsOf } from '../model/case/drivers.ts';
import { peerProblem } from '../model/case/legal-frames.ts';
import { wireOf } from '../model/case/wire.ts';
import { withoutUndefined } from '../model/without-undefined.ts';
import { fromLoop } from './actions.ts';
import { flag, rarely } from './random/choices.ts';
import { randomClient } from './random/clients.ts';
import { randomHandshake, randomRequest } from './random/connections.ts';
import { randomScript } from './random/scripts.ts';
import { asSends, asUpload, randomSpeech, type Utterance } from './random/speech.ts';

/** A case is only worth so many calls of curl_ws_recv: the same time buys more from other cases. */
const MOST_CALLS = 200;

/** More than the sockets hold. */
const TOO_MUCH: Utterance = { type: 'binary', size: 800_001, delays: [0, 0] };

const canRun = (testCase: Case): boolean =>
  !(
    clientProblem(testCase.client) ??
    stepsProblem(testCase) ??
    connectionProblem(testCase) ??
    othersProblem(testCase)
  ) && !(testCase.script.peer && peerProblem(testCase.script));

/** The case with this change, if it can run so. */
function changed(testCase: Case, script: Partial<Script>, client: Partial<Client> = {}): Case {
  const next = {
    ...testCase,
    script: withoutUndefined({ ...testCase.script, ...script }),
    client: withoutUndefined({ ...testCase.client, ...client }),
  };
  return canRun(next) ? next : testCase;
}

/** The server does not read from the start. After these many frames it does this, reads again, and waits. */
function unreadSteps(script: Script, kind: Omit<ScriptStep, 'at'>, [first, more]: [number, number]): ScriptStep[] {
  const { frames, length } = wireOf(script);
  const endOf = (count: number): number => frames[Math.min(count, frames.length) - 1]?.end ?? 0;
  return [
    { at: 0, do: 'stop-reading' },
    { at: endOf(first), ...kind },
    { at: endOf(first + more), do: 'read-again' },
    { at: length, do: 'wait', for: 'idle' },
  ];
}

const features = fc.record({
  speech: rarely(3, randomSpeech),
  uploads: flag(3),
  outside: flag(2),
  other: rarely(15, fc.tuple(randomScript, rarely(6, randomHandshake))),
  pressure: rarely(30, fc.tuple(fc.nat(2), fc.nat(2))),
  flood: rarely(2000, fc.tuple(fc.nat(2), fc.nat(2))),
  handshake: rarely(12, randomHandshake),
  request: rarely(20, randomRequest),
  cutRecords: flag(3),
});

export const randomCase: fc.Arbitrary<Case> = fc
  .tuple(randomScript, randomClient, features)
  .map(([script, client, { speech, uploads, outside, other, pressure, flood, handshake, request, cutRecords }]) => {
    const least = Math.ceil(wireOf(script).length / MOST_CALLS);
    const roomy = client.recvBuffer ? { ...client, recvBuffer: Math.max(client.recvBuffer, least) } : client;
    const drawn: Case = { id: 'explored', about: 'Found by the explorer.', script, client: roomy };
    let testCase = stepsProblem(drawn)
      ? { ...drawn, script: withoutUndefined({ ...script, steps: undefined }) }
      : drawn;

    function speak(words: Utterance[], steps = testCase.script.steps): void {
      const own = { sendAt: undefined, sendInHalves: undefined };
      const before = testCase;
      if (uploads)
        testCase = changed(before, { steps }, { ...own, pauseAt: undefined, actions: asUpload(words, client) });
      const sends = asSends(words, client);
      if (testCase === before && outside)
        testCase = changed(before, { steps }, { ...own, actions: fromLoop(...sends) });
      if (testCase === before) testCase = changed(before, { steps }, { ...own, actions: sends });
    }
    if (speech && pressure)
      speak([TOO_MUCH, ...speech], unreadSteps(script, { do: 'wait', for: 'back-pressure' }, pressure));
    else if (speech) speak(speech);
    if (flood) testCase = changed(testCase, { steps: unreadSteps(script, { do: 'flood' }, flood) });
    if (handshake && !script.response)
      testCase = changed(testCase, { handshake, response: handshake.status ? 'refused' : undefined });
    // An ordinary server refuses a request that has a header twice.
    if (request && !script.peer) testCase = changed(testCase, {}, request);
    if (other) {
      const [{ frames, cuts, steps, stopAt }, handshake] = other;
      const others = [withoutUndefined({ frames, cuts, steps, stopAt, handshake })];
      const twice: Partial<Client> = traitsOf(client.driver).parallel ? { parallel: 2 } : { handle: 'duplicated' };
      testCase = changed(testCase, { others }, transferCount(client) > 1 ? {} : twice);
    }
    return cutRecords && client.tls ? changed(testCase, { cutRecords }) : testCase;
  });
