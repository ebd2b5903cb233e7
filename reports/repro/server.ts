import {
  actionsOf,
  does,
  fillsSocket,
  floods,
  ownFrameOf,
  type Step,
  stepsOf,
  uploads,
} from '../../model/case/conversation.ts';
import { payloadSize } from '../../model/case/payload.ts';
import { block, type Code, linesOf } from './c-text.ts';
import { framesDueBy } from './delivery.ts';
import type { Output } from './output.ts';
import type { Plan } from './plan.ts';
import { requestChecks } from './request.ts';
import { checksBlocking } from './sends.ts';
import type { WireChecks } from './wire-checks.ts';

function greeting(plan: Plan, output: Output): Code {
  const { client } = plan.testCase;
  const isLong = client.headers || client.proxy || plan.has('request');
  const read = isLong ? 'read_request();' : 'recv(peer, request, sizeof(request), 0);';
  const secure = client.tls && 'start_tls(peer);';
  const tunnel = ['put(BYTES("HTTP/1.1 200 Connection established\\r\\n\\r\\n"));', secure, read];
  return [
    'peer = (settle(), accept(listener, NULL, NULL));',
    client.proxy
      ? [
          read,
          plan.has('tunnel') && 'CHECK(!strncmp(request, "CONNECT ", 8), "CONNECT, got %.20s", request);',
          block('if(!strncmp(request, "CONNECT ", 8))', tunnel),
        ]
      : [secure, read],
    (plan.has('request') || plan.has('headers')) && requestChecks(client, !plan.has('request')),
    output.fillAccept,
  ];
}

/** Whether libcurl may have to wait for the server to read. */
const sendsMuch = ({ testCase: { script, client } }: Plan): boolean =>
  fillsSocket(script) ||
  script.frames.length > 1000 ||
  actionsOf(client).some((action) => action.at === 'every' || payloadSize(ownFrameOf(action).payload) > 1024);

/** A write that follows back pressure at once must find the socket empty, and libcurl still holding what did not fit. */
const writesAfterPressure = (steps: Step[], index: number): boolean =>
  steps[index]?.do === 'read-again' && steps[index + 1]?.do === 'write';

export function drainsWhileStopped({ testCase: { script }, traits }: Plan): boolean {
  const steps = stepsOf(script);
  return (
    fillsSocket(script) && !floods(script) && !traits.racesServer && steps.some((_, i) => writesAfterPressure(steps, i))
  );
}

/** Whether the server takes a step during a pause. Where only one fault is looked for, only a second write does. */
export function writesInPause({ testCase: { script, client }, traits, has }: Plan): boolean {
  const writesOn = stepsOf(script).some((step, i, all) => step.do === 'write' && all[i + 1]?.do === 'write');
  const pauses = does(client, 'pause') && !uploads(client) && !traits.racesServer;
  return pauses && (has('result') || has('sleep') || writesOn);
}

const needsIdle = (step: Step): boolean => step.do === 'wait' || (step.do === 'end' && step.how === 'reset');

/** A libcurl that sleeps in a pause is not idle. */
export const waitsOutPause = (plan: Plan): boolean =>
  writesInPause(plan) && stepsOf(plan.testCase.script).some(needsIdle);

export const checksTime = (plan: Plan): boolean =>
  plan.has('on-time') && plan.has('chunks') && !plan.mustRefuseUpgrade && !does(plan.testCase.client, 'fail');

function onTime(plan: Plan, written: number): Code {
  const due = plan.isUnframed ? written : framesDueBy(plan, written);
  const what = plan.isUnframed ? `${due} bytes` : `frame ${due}`;
  return checksTime(plan) && due > 0 && `CHECK(has_got(${due}), "${what} before the server goes on");`;
}

function stepCode(plan: Plan, step: Exclude<Step, { do: 'write' }>, written: number, wireChecks: WireChecks): Code {
  const listen = (): Code => wireChecks.upTo(written) ?? (sendsMuch(plan) && 'discard_input();');
  if (step.do === 'flood')
    return plan.has('memory') ? 'CHECK(flood() < 1024, "libcurl to grow by less than 1 MiB");' : 'flood();';
  if (step.do === 'wait' && step.for !== 'back-pressure') return listen();
  if (step.do === 'wait')
    return checksBlocking(plan) && 'CHECK(!*in_send, "the send to return while its socket is full");';
  if (step.do !== 'end') return step.do === 'read-again' && sendsMuch(plan) && listen();
  if (step.how === 'reset') return [listen(), wireChecks.rest(true), 'reset();'];
  return [plan.testCase.client.tls && !step.how && 'end_tls(peer);', 'shutdown(peer, SHUT_WR);'];
}

export function serverOf(plan: Plan, output: Output, wireChecks: WireChecks): Code {
  const { script, client } = plan.testCase;
  // Transfers that run at once take each step together.
  const each = (code: Code): Code => {
    const lines = linesOf(code);
    return !client.parallel ? code : lines.length > 1 ? block('EACH', code) : lines.map((line) => `EACH ${line}`);
  };
  const put = client.parallel ? 'EACH put' : 'put';
  const body: Code[] = [each(greeting(plan, output)), output.head(put)];
  let [written, isReading, isStopped] = [0, true, false];
  let ends: number[] = [];
  const steps = stepsOf(script);
  for (const [index, step] of steps.entries()) {
    if (step.do === 'write') {
      ends.push(step.to);
      continue;
    }
    body.push(output.writes(written, ends, script.cutRecords ? `${put}_cut` : put));
    if (isStopped) body.push('kill(child, SIGCONT), settle();');
    written = ends.at(-1) ?? written;
    if (waitsOutPause(plan) && needsIdle(step))
      body.push('for(int looks = 0; looks < 5000 && *in_pause; looks++) settle();');
    if (ends.length > 0 && isReading && !sendsMuch(plan)) body.push(each(onTime(plan, written)));
    ends = [];
    if (step.do === 'stop-reading' || step.do === 'read-again') isReading = step.do === 'read-again';
    isStopped = drainsWhileStopped(plan) && writesAfterPressure(steps, index);
    body.push(each(isStopped ? 'stop_and_drain();' : stepCode(plan, step, written, wireChecks)));
  }
  if (script.end !== 'reset') body.push(each(wireChecks.rest(false) ?? (sendsMuch(plan) && 'discard_input();')));
  return block('static void server(void)', client.handle ? block('EACH', body) : body);
}
