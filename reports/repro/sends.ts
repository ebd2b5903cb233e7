// The statements that send, and the checks of what they return.

import { type Action, isRaw } from '../../model/case/case.ts';
import { fillsSocket, uploads } from '../../model/case/conversation.ts';
import { callOf, flagsOf } from '../../model/case/sending.ts';
import { mustFail } from '../../model/obligations/sender.ts';
import { groupBy } from '../../model/text/wording.ts';
import { block, type Code, flagsInC, hexByte, linesOf } from './c-text.ts';
import { bytesOfFrame, type Call, firstByte, isCall, type Moment, type Outgoing } from './outgoing.ts';
import { fewestChunks, type Plan, receiverOf } from './plan.ts';
import { fixedOrder, listens } from './wire-checks.ts';

export interface Sends {
  /** The application tells the server of each frame, since the case does not fix them. */
  keepsLedger: boolean;
  /** The statement that does so for this call, if it is the one to. */
  owing(call: Call, moment: Moment): string | false;
  statement(call: Call, moment: Moment): Code;
  /** What a send does between two calls. */
  waitForRoom: string;
  atOpen: Code;
  /** The sends at the chunk with the number `chunks`: at once, or from the loop after the turn that delivered it. */
  atChunk: Code;
  inLoop: Code;
  before: Code;
  after: Code;
}

function invocation(plan: Plan, call: Pick<Call, 'action' | 'bytes'>, loops: boolean): string {
  const { action, bytes } = call;
  if (action.do === 'start-frame') {
    return `curl_ws_start_frame(easy, ${flagsInC(flagsOf(action))}, ${action.fragsize ?? 0})`;
  }
  if (plan.traits.raw === 'always' && action.flags === undefined) {
    return loops ? `easy_send_all(${bytes})` : `curl_easy_send(easy, ${bytes}, &sent)`;
  }
  const raw = isRaw(plan.testCase.client) && { fragsize: 0, flags: action.flags ?? 0 };
  const { fragsize, flags } = raw || callOf(action);
  return `${loops ? 'send_all' : 'ws_send'}(${bytes}, ${fragsize}, ${flagsInC(flags)})`;
}

/** One branch for the chunks that have the same code. Sends at every chunk repeat after at most two chunks. */
function byChunk(moments: { chunk: number; code: string }[], repeats: boolean): Code {
  const [even, odd] = [0, 1].map(
    (rest) => (repeats && moments.findLast(({ chunk }) => chunk % 2 === rest)?.code) || '',
  );
  const others = moments.filter(({ chunk, code }) => code !== (chunk % 2 ? odd : even));
  const branches = [...groupBy(others, ({ code }) => code)].map(([code, some]) =>
    block(`if(${some.map(({ chunk }) => `chunks == ${chunk}`).join(' || ')})`, code),
  );
  if (even !== odd) branches.push(block('if(chunks % 2)', odd));
  return branches.length === 0 ? even : [branches.join('\nelse '), block('else', even)];
}

function unconnected(plan: Plan, { actions, bytesOf }: Outgoing, at: 'before' | 'after'): Code {
  const isRawCall = plan.traits.raw === 'always';
  const receive = `curl_${isRawCall ? 'easy' : 'ws'}_recv(easy, buffer, 1, &sent${isRawCall ? '' : ', (void *)&(void *){ 0 }'})`;
  function statement(action: Action): string {
    const call = { action, bytes: bytesOf(action) };
    const made = action.do === 'receive' ? receive : invocation(plan, call, false);
    // A CONNECT_ONLY handle keeps its socket, and a server that has closed its own side may still be reading.
    const isAtEnd = action.do === 'receive' && !isRawCall && !plan.testCase.script.end;
    const mayWork = at === 'after' && plan.traits.connectOnly && !isAtEnd;
    return plan.has('sends') && !mayWork ? `expect_refusal(${made}, "${action.do} ${at} the transfer");` : `${made};`;
  }
  return actions.filter((action) => action.at === at).map(statement);
}

export const checksBlocking = (plan: Plan): boolean =>
  plan.has('blocking') && plan.sendsOutside && fillsSocket(plan.testCase.script);

const isFromLoop = ({ sendsOutside, traits }: Plan): boolean => sendsOutside && traits.receives === 'callback';

/** A send that waits for room lets the application receive, unless what comes would make it send too. */
function waitForRoom(plan: Plan, moments: Moment[]): string {
  const { script } = plan.testCase;
  const underPressure = fewestChunks(plan, script.steps?.findLast((step) => step.do === 'read-again')?.at ?? 0);
  // The loop sends only after the turn that delivered a chunk, so its first sends cannot be set off again.
  const sending = moments.filter(({ calls }) => calls.length > 0);
  const mayResend = isFromLoop(plan)
    ? sending.length > 1
    : moments.some(({ chunk }) => chunk !== undefined && chunk < underPressure);
  const receives = fillsSocket(script) && !mayResend;
  const turn = plan.traits.eventLoop ? 'socket_action(0)' : 'perform(0)';
  const receive = plan.traits.receives === 'call' ? `${receiverOf(plan)}()` : turn;
  const wait = receives ? `wait_for(POLLIN | POLLOUT), ${receive}` : 'wait_for(POLLOUT)';
  return checksBlocking(plan) ? `*in_send = 0, ${wait}, *in_send = 1` : wait;
}

export function sendsOf(plan: Plan, outgoing: Outgoing): Sends {
  const { client } = plan.testCase;
  const { actions, moments, hasMisuse, fixed } = outgoing;
  const keepsLedger = listens(plan) && !fixedOrder(plan, fixed);

  /** The server must know of a frame before a call that may block until it reads. */
  function owing(call: Call, { calls }: Moment): string | false {
    const { frame } = call;
    const same = calls.filter((each) => each.frame === frame);
    const last = same.at(-1) as Call;
    if (!keepsLedger || !frame || call !== (hasMisuse ? last : same[0])) return false;
    return `owe(${hexByte(firstByte(frame))}, ${bytesOfFrame(frame, 0, last.given)}, ${Number(last.opens)});`;
  }

  function statement(call: Call, moment: Moment): Code {
    const { action, misuse, size } = call;
    const loops = (plan.traits.receives === 'call' || action.outside === true) && !action.once;
    const made = invocation(plan, call, loops);
    const owe = owing(call, moment);
    if (mustFail(action, call)) return plan.has('sends') ? `CHECK(${made}, "an error");` : `${made};`;
    if (misuse) return `${keepsLedger ? `is_undefined |= !${made};` : `${made};`} /* forbidden: ${misuse} */`;
    if (hasMisuse) return owe ? block(`if(!${made} && !is_undefined)`, owe) : `${made};`;
    if (!plan.has('sends')) return [owe, `${made};`];
    const counts = !loops && action.do === 'send';
    const holds = counts ? `!${made} && sent == ${size}` : `!${made}`;
    const mayFail = plan.close && !fixed && moment.chunk !== undefined && !action.outside && !isRaw(client);
    const lenient = mayFail ? `(${holds}) || (meta && meta->flags & CURLWS_CLOSE)` : holds;
    return [owe, `CHECK(${lenient}, "OK${counts ? `, and sent ${size}` : ''}");`];
  }

  function codeOf(moment: Moment): string {
    const code = moment.calls.map((call) => statement(call, moment));
    return linesOf(checksBlocking(plan) && code.length > 0 ? ['*in_send = 1;', code, '*in_send = 0;'] : code).join(
      '\n',
    );
  }
  const atChunks = moments.flatMap(({ chunk }, i) =>
    chunk === undefined ? [] : { chunk, code: codeOf(moments[i] as Moment) },
  );
  const atChunk = byChunk(
    atChunks,
    actions.some((action) => isCall(action) && action.at === 'every'),
  );
  return {
    ...{ keepsLedger, owing, statement },
    waitForRoom: waitForRoom(plan, moments),
    atOpen: !uploads(client) && moments[0] && codeOf(moments[0]),
    atChunk: !isFromLoop(plan) && atChunk,
    inLoop: isFromLoop(plan) && atChunk,
    before: unconnected(plan, outgoing, 'before'),
    after: unconnected(plan, outgoing, 'after'),
  };
}
