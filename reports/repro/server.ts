// server(): the script of the case, one statement for each step.
import { createHash } from 'node:crypto';
import { actionsOf, does, floods, jams, ownFrameOf, type Step, stepsOf, uploads } from '../../model/conversation.ts';
import { ACCEPT, responseHead, valuesOf } from '../../model/handshake.ts';
import { payloadSize } from '../../model/payload.ts';
import { wireOf } from '../../model/wire.ts';
import { type Stretch, stretchOf, wireParts } from './bytes.ts';
import { block, type Code, linesOf } from './c-text.ts';
import { framesDueBy, type WireInC } from './delivery.ts';
import type { Hearing } from './hearing.ts';
import type { Contribution, Plan } from './plan.ts';
import { requestChecks } from './request.ts';
import { checksBlocking } from './sends.ts';

/** The example of RFC 6455, 1.3. With a key whose answer is known, the server needs no SHA-1. */
const KNOWN_KEY = 'dGhlIHNhbXBsZSBub25jZQ==';
const GUID = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';
/** This many writes of one size become a loop. */
const SHORTEST_LOOP = 6;
/** One send() takes less than 2 GiB. */
const LONGEST_PUT = 2 ** 30;

/** The header that the application adds, so that the response can be written out. */
export function knownKeyHeader({ testCase: { script, client }, has }: Plan): string[] {
  const own = client.headers ?? [];
  const isNeeded = responseHead(script, own).includes(ACCEPT) && !has('request');
  return isNeeded && valuesOf(own, 'Sec-WebSocket-Key').length === 0 ? [`Sec-WebSocket-Key: ${KNOWN_KEY}`] : [];
}

interface Writes {
  from: number;
  size: number;
  times: number;
}

/** The writes that end at these offsets, where a row of equal ones is one entry. */
function writesOf(from: number, ends: number[]): Writes[] {
  const rows: Writes[] = [];
  for (const [i, end] of ends.entries()) {
    const start = ends[i - 1] ?? from;
    const last = rows.at(-1);
    if (last?.size === end - start) last.times++;
    else rows.push({ from: start, size: end - start, times: 1 });
  }
  return rows.flatMap((row) =>
    row.times >= SHORTEST_LOOP
      ? row
      : Array.from({ length: row.times }, (_, i) => ({ from: row.from + i * row.size, size: row.size, times: 1 })),
  );
}

const hasLoop = (ends: number[]): boolean => writesOf(0, ends).some(({ times }) => times > 1);

function putCode(stretch: Stretch, { from, size, times }: Writes, put: string): string[] {
  if (times > 1) {
    const loop = `for(size_t at = ${from}; at < ${from + size * times}; at += ${size})`;
    return [block(loop, `${put}(${stretch.pointer()} + at, ${size});`)];
  }
  const starts = Array.from({ length: Math.ceil(size / LONGEST_PUT) }, (_, i) => from + i * LONGEST_PUT);
  return starts.map((start) => `${put}(${stretch.argument(start, Math.min(from + size, start + LONGEST_PUT))});`);
}

/** The response's head and the wire. They are one stretch where one write holds some of both. */
export interface Output extends Contribution {
  wire: WireInC;
  fillAccept: string[];
  head(put: string): string[];
  /** The writes that begin at this wire offset, and end at those. */
  writes(from: number, ends: number[], put: string): string[];
}

export function outputOf(plan: Plan): Output {
  const { script, client } = plan.testCase;
  const [key = KNOWN_KEY] = valuesOf(client.headers ?? [], 'Sec-WebSocket-Key');
  const template = responseHead(script, client.headers ?? []);
  const computes = plan.has('request') && template.includes(ACCEPT);
  const accept = computes ? `${'.'.repeat(27)}=` : createHash('sha1').update(`${key}${GUID}`).digest('base64');
  const text = template.replaceAll(ACCEPT, accept);
  const { cuts = [] } = script.handshake ?? {};
  const inside = cuts === 'every' ? Array.from(text, (_, at) => at) : cuts.toSorted((a, b) => a - b);
  const headEnds = [...new Set([...inside, text.length])].filter((at) => at > 0 && at <= text.length);

  const { writeEnds } = wireOf(script);
  const isJoined = Boolean(script.withHandshake) && writeEnds.length > 0;
  const headPart = { bytes: Buffer.from(text, 'latin1') };
  const headIsArray = computes || hasLoop(headEnds);
  const isArray = hasLoop(writeEnds) || (plan.isUnframed && plan.has('chunks')) || (isJoined && headIsArray);
  const wire = stretchOf('wire', [...(isJoined ? [headPart] : []), ...wireParts(wireOf(script))], isArray);
  const head = isJoined ? wire : stretchOf('response', [headPart], headIsArray);
  const shift = isJoined ? text.length : 0;
  const lastCut = headEnds.at(-2) ?? 0;
  const pieces = template.split(ACCEPT).slice(0, -1);
  return {
    definitions: [wire.definition, head.definition],
    setUp: wire.setUp,
    wire: { pointer: (from) => wire.pointer(shift + from), isConstant: wire.isConstant },
    fillAccept: computes
      ? pieces.map((_, i) => `write_accept(${head.pointer(pieces.slice(0, i + 1).join(accept).length)});`)
      : [],
    head: (put) => writesOf(0, isJoined ? headEnds.slice(0, -1) : headEnds).flatMap((row) => putCode(head, row, put)),
    writes(from, ends, put) {
      const shifted = ends.map((end) => end + shift);
      return writesOf(isJoined && from === 0 ? lastCut : from + shift, shifted).flatMap((row) =>
        putCode(wire, row, put),
      );
    },
  };
}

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
  jams(script) ||
  script.frames.length > 1000 ||
  actionsOf(client).some((action) => action.at === 'every' || payloadSize(ownFrameOf(action).payload) > 1024);

/** A write that follows a jam at once must find the socket empty, and libcurl still holding what did not fit. */
const endsJamWithWrite = (steps: Step[], index: number): boolean =>
  steps[index]?.do === 'read-again' && steps[index + 1]?.do === 'write';

export function drainsWhileStopped({ testCase: { script }, traits }: Plan): boolean {
  const steps = stepsOf(script);
  return jams(script) && !floods(script) && !traits.racesServer && steps.some((_, i) => endsJamWithWrite(steps, i));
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
  plan.has('on-time') && plan.has('chunks') && !plan.isRefused && !does(plan.testCase.client, 'fail');

function onTime(plan: Plan, written: number): Code {
  const due = plan.isUnframed ? written : framesDueBy(plan, written);
  const what = plan.isUnframed ? `${due} bytes` : `frame ${due}`;
  return checksTime(plan) && due > 0 && `CHECK(has_got(${due}), "${what} before the server goes on");`;
}

function stepCode(plan: Plan, step: Exclude<Step, { do: 'write' }>, written: number, hearing: Hearing): Code {
  const listen = (): Code => hearing.upTo(written) ?? (sendsMuch(plan) && 'discard_input();');
  if (step.do === 'flood')
    return plan.has('memory') ? 'CHECK(flood() < 1024, "libcurl to grow by less than 1 MiB");' : 'flood();';
  if (step.do === 'wait' && step.for !== 'back-pressure') return listen();
  if (step.do === 'wait')
    return checksBlocking(plan) && 'CHECK(!*in_send, "the send to return while its socket is full");';
  if (step.do !== 'end') return step.do === 'read-again' && sendsMuch(plan) && listen();
  if (step.how === 'reset') return [listen(), hearing.rest(true), 'reset();'];
  return [plan.testCase.client.tls && !step.how && 'end_tls(peer);', 'shutdown(peer, SHUT_WR);'];
}

export function serverOf(plan: Plan, output: Output, hearing: Hearing): Code {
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
    isStopped = drainsWhileStopped(plan) && endsJamWithWrite(steps, index);
    body.push(each(isStopped ? 'stop_and_drain();' : stepCode(plan, step, written, hearing)));
  }
  if (script.end !== 'reset') body.push(each(hearing.rest(false) ?? (sendsMuch(plan) && 'discard_input();')));
  return block('static void server(void)', client.handle ? block('EACH', body) : body);
}
