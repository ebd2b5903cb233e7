// The application's calls to send, and the frames that they must put on the wire.
import { type Action, isRaw } from '../../model/case.ts';
import { actionsOf, does, isDue, jams, ownFrameOf, uploads } from '../../model/conversation.ts';
import { concat, payloadSize } from '../../model/payload.ts';
import { type DueFrame, type Effect, piecesOf, senderFor } from '../../model/sender.ts';
import { callOf, flagsOf, rawFrameOf } from '../../model/sending.ts';
import { fillCode, ownFrameParts, payloadPart, stretchOf } from './bytes.ts';
import { block, type Code, flagsInC, hexByte, linesOf, literal } from './c-text.ts';
import { fixedOrder, listens } from './hearing.ts';
import { type Contribution, fewestChunks, type Plan, receiverOf } from './plan.ts';

/** A read callback is sure to get room for this much, so that it is one read. */
const SURE_ROOM = 1024;

/** A frame for the server to hear, and after how many chunks the application begins and finishes it. */
export interface SentFrame {
  first: number;
  size: number;
  bytes: string;
  startsAfter: number;
  endsAfter: number;
}

export interface Sends extends Contribution {
  /** Its frames, unless they depend on how libcurl cuts its chunks or on what it answers. */
  fixed?: SentFrame[];
  hasMisuse: boolean;
  /** What a send does between two calls. */
  waitForRoom: string;
  /** No frame that the calls can make is longer. */
  longest: number;
  atOpen: Code;
  atChunk: Code;
  before: Code;
  after: Code;
}

/** One call, with how much of its frame had been given before and after it. */
interface Call extends Effect {
  action: Action;
  from: number;
  to: number;
  isSecondHalf: boolean;
  opens: boolean;
}

/** The calls that follow one another with no wait between them. */
interface Moment {
  chunk?: number;
  afterChunks: number;
  calls: Call[];
}

const isCall = (action: Action): boolean => action.do === 'send' || action.do === 'start-frame';

/** For a send at every chunk, enough chunks are tried to see how the calls repeat. */
function chunksToTry(actions: Action[]): number[] {
  const named = actions.flatMap(({ at }) => (typeof at === 'string' ? [] : at));
  const last = named.reduce((most, chunk) => Math.max(most, chunk), -1);
  const more = actions.some(({ at }) => at === 'every') ? [0, 1, last + 1, last + 2, last + 3, last + 4] : [];
  return [...new Set([...named, ...more])].sort((a, b) => a - b);
}

function momentsOf({ testCase: { client } }: Plan): Moment[] {
  const actions = actionsOf(client);
  const sender = senderFor(client);
  function call(action: Action): Call {
    const isSecondHalf = sender.isOpen();
    const isRead = action.at === 'upload' && action.do === 'send';
    const { payload } = ownFrameOf(action);
    const effect = isRead && !isRaw(client) ? sender.read(action, payloadSize(payload)) : sender.call(action, false);
    const part = callOf(action, isSecondHalf);
    const to = effect.frame?.given ?? 0;
    const from = action.do === 'send' ? to - (part.to - part.from) : to;
    return { ...effect, action, from, to, isSecondHalf, opens: sender.isOpen() };
  }
  const calls = actions.filter(isCall);
  const moments: Moment[] = [{ afterChunks: 0, calls: calls.filter(({ at }) => at === 'open').map(call) }];
  for (const action of actions.filter(({ at }) => at === 'upload')) {
    if (action.do === 'pause') moments.push({ afterChunks: moments.length, calls: [] });
    // An empty read that is no part of a frame ends the upload.
    else if (isCall(action) && (action.do !== 'send' || isRaw(client) || payloadSize(ownFrameOf(action).payload) > 0))
      moments.at(-1)?.calls.push(call(action));
  }
  for (const chunk of chunksToTry(calls)) {
    moments.push({ chunk, afterChunks: chunk + 1, calls: calls.filter((action) => isDue(action, chunk)).map(call) });
  }
  return moments;
}

const isFiller = ({ parts }: DueFrame): boolean =>
  parts.some(({ payload, from, to }) => 'filler' in payloadPart(payload, from, to));
const fillerFrom = (from: number, to: number): string => `filler${from ? ` + ${from}` : ''}, ${to - from}`;

function bytesOfFrame(frame: DueFrame, from: number, to: number): string {
  if (isFiller(frame)) return fillerFrom(from, to);
  return `BYTES(${literal([{ bytes: concat(piecesOf(frame)).subarray(from, to) }])})`;
}

const firstByte = ({ fin, opcode }: DueFrame): number => (fin ? 0x80 : 0) | opcode;

/** Each read of such a payload is a frame, and libcurl chooses how long. */
const isCutByReads = ({ action, frame, from, to }: Call, started: Set<DueFrame | undefined>, raw: boolean): boolean =>
  action.at === 'upload' && !raw && !started.has(frame) && to - from > SURE_ROOM;

function byChunk(moments: { chunk?: number; code: string }[], repeats: boolean): Code {
  const [even, odd] = [0, 1].map(
    (rest) => (repeats && moments.findLast(({ chunk = 0 }) => chunk % 2 === rest)?.code) || '',
  );
  const groups = new Map<string, number[]>();
  for (const { chunk = 0, code } of moments) {
    if (code !== (chunk % 2 ? odd : even)) groups.set(code, [...(groups.get(code) ?? []), chunk]);
  }
  const branches = [...groups].map(([code, chunks]) =>
    block(`if(${chunks.map((each) => `chunks == ${each}`).join(' || ')})`, code),
  );
  if (even !== odd) branches.push(block('if(chunks % 2)', odd));
  if (branches.length === 0) return even;
  return [branches.join('\nelse '), block('else', even)];
}

export function sendsOf(plan: Plan): Sends {
  const { script, client } = plan.testCase;
  const actions = actionsOf(client);
  const moments = momentsOf(plan);
  const calls = moments.flatMap((moment) => moment.calls);
  const raw = isRaw(client);
  const started = new Set(calls.flatMap(({ action, frame }) => (action.do === 'start-frame' ? frame : [])));
  const hasMisuse =
    calls.some(({ misuse, action }) => misuse && !mustFail(action, misuse)) ||
    actions.some((action) => action.at === 'after' && isCall(action));
  const repeats = actions.some((action) => isCall(action) && action.at === 'every');
  const frames = [...new Set(calls.flatMap(({ frame }) => frame ?? []))].map((frame): SentFrame => {
    const some = moments.filter((moment) => moment.calls.some((call) => call.frame === frame));
    const [startsAfter = 0, endsAfter = 0] = [some[0]?.afterChunks, some.at(-1)?.afterChunks];
    return {
      first: firstByte(frame),
      size: frame.given,
      bytes: bytesOfFrame(frame, 0, frame.given),
      startsAfter,
      endsAfter,
    };
  });
  const isSure =
    !repeats &&
    !hasMisuse &&
    !does(client, 'fail') &&
    !calls.at(-1)?.opens &&
    plan.certain.length === plan.frames.length &&
    !calls.some((call) => isCutByReads(call, started, raw)) &&
    frames.every(
      ({ endsAfter }) => endsAfter <= Math.max(0, fewestChunks(plan, Number.POSITIVE_INFINITY) - Number(plan.hasClose)),
    );
  const fixed = isSure || (calls.length === 0 && !hasMisuse) ? frames : undefined;
  const keepsLedger = listens(plan) && !fixedOrder(plan, fixed);
  const rawFrames = new Map(
    (raw ? actions.filter((action) => action.do === 'send') : []).map((action, i) => [
      action,
      stretchOf(`own_frame_${i + 1}`, ownFrameParts(rawFrameOf(action))),
    ]),
  );

  function bytesOf({ action, frame, from, to, isSecondHalf }: Pick<Call, 'action'> & Partial<Call>): string {
    const whole = rawFrames.get(action)?.argument() ?? (frame && bytesOfFrame(frame, from ?? 0, to ?? 0));
    if (whole) return whole;
    const call = callOf(action, isSecondHalf ?? false);
    const part = payloadPart(call.payload, call.from, call.to);
    return 'filler' in part ? fillerFrom(0, part.filler) : `BYTES(${literal([part])})`;
  }

  function invocation(call: Pick<Call, 'action'> & Partial<Call>, loops: boolean): string {
    const { action } = call;
    if (action.do === 'start-frame')
      return `curl_ws_start_frame(easy, ${flagsInC(flagsOf(action))}, ${action.fragsize ?? 0})`;
    if (plan.traits.raw === 'always' && action.flags === undefined) {
      return loops ? `easy_send_all(${bytesOf(call)})` : `curl_easy_send(easy, ${bytesOf(call)}, &sent)`;
    }
    const { fragsize, flags } = raw
      ? { fragsize: 0, flags: action.flags ?? 0 }
      : callOf(action, call.isSecondHalf ?? false);
    return `${loops ? 'send_all' : 'ws_send'}(${bytesOf(call)}, ${fragsize}, ${flagsInC(flags)})`;
  }

  /** The server must know of a frame before a call that may block until it reads. */
  function owing(call: Call, { calls: all }: Moment): string | false {
    const { frame } = call;
    const last = all.findLast((each) => each.frame === frame);
    if (!keepsLedger || !frame || !last || (hasMisuse ? last : all.find((each) => each.frame === frame)) !== call)
      return false;
    return `owe(${hexByte(firstByte(frame))}, ${bytesOfFrame(frame, 0, last.to)}, ${Number(last.opens)});`;
  }

  function callCode(call: Call, moment: Moment): Code {
    const { action, misuse } = call;
    const loops = plan.traits.receives === 'call' && !action.inHalves;
    const made = invocation(call, loops);
    const owe = owing(call, moment);
    if (misuse && mustFail(action, misuse)) return plan.has('sends') ? `CHECK(${made}, "an error");` : `${made};`;
    if (misuse)
      return `/* This call is forbidden: ${misuse} */\n${keepsLedger ? `is_undefined |= !${made};` : `${made};`}`;
    if (hasMisuse) return owe ? block(`if(!${made} && !is_undefined)`, owe) : `${made};`;
    if (!plan.has('sends')) return [owe, `${made};`];
    const size = rawFrames.get(action)?.size ?? call.to - call.from;
    const isWhole = loops || action.do !== 'send' || action.inHalves ? '' : ` && sent == ${size}`;
    const holds = `!${made}${isWhole}`;
    const mayFail = plan.hasClose && !isSure && moment.chunk !== undefined && !raw;
    return [
      owe,
      `CHECK(${mayFail ? `(${holds}) || (meta && meta->flags & CURLWS_CLOSE)` : holds}, "OK${isWhole && `, and sent ${size}`}");`,
    ];
  }

  /** One case of the switch for each step of the upload. A call starts at most one frame, and then gives or pauses. */
  function onRead(): string {
    const steps: Code[] = [];
    let [start, hasStarted, pauses] = [[] as Code[], false, 0];
    function endStep(last: Code, mayRepeat = false): void {
      const lines = linesOf([mayRepeat ? block('if(!given)', start) : start, last]);
      steps.push(lines.map((line, i) => (i ? `        ${line}` : `case ${steps.length}: ${line}`)));
      [start, hasStarted] = [[], false];
    }
    for (const action of actions.filter(({ at }) => at === 'upload')) {
      const moment = moments[pauses] as Moment;
      const call = moment.calls.find((each) => each.action === action);
      if (action.do === 'pause') {
        pauses++;
        endStep('return step++, resume_at = chunks + 1, CURL_READFUNC_PAUSE;');
      } else if (action.do === 'start-frame' && call) {
        if (hasStarted) endStep('return step++, 0;');
        start.push(callCode(call, moment));
        hasStarted = !call.misuse;
      } else if (!call) {
        if (!hasStarted) break;
        endStep('return step++, 0;');
      } else if (keepsLedger && !hasMisuse && isCutByReads(call, started, raw)) {
        const from = isFiller(call.frame as DueFrame) ? 'filler' : bytesOf(call).slice('BYTES('.length, -1);
        endStep(
          [
            'read_from = given;',
            `room = give_part(data, room, ${bytesOf(call)});`,
            `return owe(0x82, &${from}[read_from], room, 0), room;`,
          ],
          true,
        );
      } else {
        start.push(!hasMisuse && owing(call, moment));
        const isLong = (rawFrames.get(action)?.size ?? call.to - call.from) > SURE_ROOM;
        endStep(`return ${isLong ? 'give_part(data, room' : 'give(data'}, ${bytesOf(call)});`, isLong);
      }
    }
    if (linesOf(start).length > 0) endStep('return step++, 0;');
    const isHeld = plan.has('calls') && pauses > 0 && 'CHECK(!resume_at, "no read while the upload is paused");';
    return block('static size_t on_read(char *data, size_t one, size_t room, void *user)', [
      client.parallel && 'which = (int)(size_t)user;',
      isHeld,
      block('switch(step)', steps),
      'return 0;',
    ]);
  }

  function unconnected(at: 'before' | 'after'): Code {
    // A CONNECT_ONLY handle keeps its socket, and a server that has closed its own side may still be reading.
    const keepsSocket = at === 'after' && plan.traits.connectOnly;
    return actions
      .filter((action) => action.at === at)
      .map((action) => {
        const receive =
          plan.traits.raw === 'always'
            ? 'curl_easy_recv(easy, buffer, 1, &sent)'
            : 'curl_ws_recv(easy, buffer, 1, &sent, &(void *){ 0 })';
        const made =
          action.do === 'receive'
            ? receive.replace('&(void *){ 0 }', '(void *)&(void *){ 0 }')
            : invocation({ action }, false);
        const isOpen = keepsSocket && (action.do !== 'receive' || plan.traits.raw === 'always' || script.end);
        return plan.has('sends') && !isOpen
          ? `expect_refusal(${made}, "${action.do} ${at === 'before' ? 'before connecting' : 'after the end'}");`
          : `${made};`;
      });
  }

  const sizes = actions.map((action) => (action.do === 'send' ? payloadSize(ownFrameOf(action).payload) : 0));
  const longest = [...sizes, ...calls.map(({ to }) => to)].reduce((most, size) => Math.max(most, size), 0);
  const codeOf = (moment: Moment): string => linesOf(moment.calls.map((call) => callCode(call, moment))).join('\n');
  // A send that waits for room lets the application receive, unless what comes would make it send too.
  const inJam = fewestChunks(plan, script.steps?.findLast((step) => step.do === 'read-again')?.at ?? 0);
  const receivesMeanwhile =
    jams(script) && !moments.some(({ chunk, calls: some }) => chunk !== undefined && chunk < inJam && some.length > 0);
  const usesFiller =
    longest > 0 &&
    (calls.some(({ frame }) => frame && isFiller(frame)) ||
      actions.some((action) => action.do === 'send' && 'filler' in payloadPart(ownFrameOf(action).payload)));
  return {
    fixed,
    waitForRoom: receivesMeanwhile ? `wait_for(POLLIN | POLLOUT), ${receiverOf(plan)}()` : 'wait_for(POLLOUT)',
    hasMisuse,
    longest,
    atOpen: !uploads(client) && moments[0] && codeOf(moments[0]),
    atChunk: byChunk(
      moments
        .filter(({ chunk }) => chunk !== undefined)
        .map((moment) => ({ chunk: moment.chunk, code: codeOf(moment) })),
      repeats,
    ),
    before: unconnected('before'),
    after: unconnected('after'),
    definitions: [
      `static char filler[${longest}];`,
      [...rawFrames.values()].map(({ definition }) => definition),
      uploads(client) && onRead(),
    ],
    setUp: [usesFiller && fillCode('filler', 0, longest), [...rawFrames.values()].map(({ setUp }) => setUp)],
  };
}

const mustFail = (action: Action, misuse: Effect['misuse']): boolean =>
  action.do === 'start-frame' && (misuse === 'frame inside frame' || misuse === 'raw mode');
