// The checks of the frames that libcurl sends: the application's own, and pongs.

import { does, floods, stepsOf } from '../../model/case/conversation.ts';
import { fromHex } from '../../model/case/payload.ts';
import { frameHeader, wireOf } from '../../model/case/wire.ts';
import type { ExpectedFrame } from '../../model/obligations/frames.ts';
import { echoOf, owedPing } from '../../model/obligations/pongs.ts';
import { block, type Code, indent, linesOf, literal } from './c-text.ts';
import { bytesOfPayload, type Outgoing, type SentFrame } from './outgoing.ts';
import { type Contribution, fewestChunks, type Plan } from './plan.ts';

/** The server's code, or undefined where it need not listen. */
export interface WireChecks extends Contribution {
  /** Hears all that is owed once the server has written this much and libcurl is idle. */
  upTo(written: number): Code | undefined;
  /** Hears the rest: up to the end of the connection, or what is there before a reset. */
  rest(beforeReset: boolean): Code | undefined;
}

function pingsOf({ pings, frames, isUnframed, mustRefuseUpgrade }: Plan): ExpectedFrame[] {
  const end = frames.find(({ illegal }) => illegal.length > 0)?.index ?? frames.length;
  return isUnframed || mustRefuseUpgrade ? [] : pings.filter(({ index }) => index < end);
}

const echoInC = (ping: ExpectedFrame): string => literal([{ bytes: fromHex(echoOf(ping)) }]);

/** With no trace to go by, only the script can show that libcurl has dealt with a ping before a CLOSE. */
function pingOwedAt(plan: Plan, written: number): ExpectedFrame | undefined {
  const { script, client } = plan.testCase;
  if (does(client, 'fail') || written > (plan.refusable?.start ?? written)) return undefined;
  return owedPing({ pings: pingsOf(plan), closing: plan.close }, written, (ping, close) => {
    const before = wireOf(script).writeEnds.findLast((end) => end >= ping.end && end <= close.start);
    if (before === undefined) return false;
    const hasGoneOn = fewestChunks(plan, before) > fewestChunks(plan, ping.end) && !does(client, 'pause');
    return plan.traits.receives === 'call' || hasGoneOn;
  });
}

/** The wire offsets at which the server has waited for libcurl. */
function checkpointsOf({ testCase: { script } }: Plan): number[] {
  let written = 0;
  return stepsOf(script).flatMap((step) => {
    if (step.do === 'write') written = step.to;
    return step.do === 'end' || (step.do === 'wait' && step.for !== 'back-pressure') ? written : [];
  });
}

/** Whether nothing but the frames decides how many chunks there are. */
function hasPlainChunks({ testCase: { script, client }, frames }: Plan): boolean {
  const ends = new Set(frames.map(({ end }) => end));
  const isWhole = wireOf(script).writeEnds.every((end) => ends.has(end));
  return isWhole && wireOf(script).length <= 1024 && !client.recvBuffer && !client.bufferSize;
}

/** The frames that libcurl has sent by each checkpoint, where the case fixes them and their order. */
export function fixedOrder(plan: Plan, sent: SentFrame[] | undefined): Map<number, SentFrame[]> | undefined {
  const pings = pingsOf(plan);
  if (!sent || (pings.length > 0 && sent.length > 0 && !hasPlainChunks(plan))) return undefined;
  const order = new Map<number, SentFrame[]>();
  let [waiting, unanswered] = [sent, pings];
  for (const written of checkpointsOf(plan)) {
    const chunks = fewestChunks(plan, written);
    const due = waiting.filter(({ endsAfter }) => endsAfter <= chunks);
    waiting = waiting.slice(due.length);
    const [ping, ...later] = unanswered.filter(({ end }) => end <= written);
    const isOpen = waiting.some(({ startsAfter }) => startsAfter <= chunks);
    if (ping && later.length > 0) return undefined;
    if (ping && !isOpen) {
      // The pong is sure to be the last only behind one frame that had begun before the write of its ping.
      const before = wireOf(plan.testCase.script).writeEnds.findLast((end) => end <= ping.start);
      const hasBegun = ({ startsAfter }: SentFrame): boolean => startsAfter <= fewestChunks(plan, before ?? 0);
      if (pingOwedAt(plan, written) !== ping || due.length > 1 || !due.every(hasBegun)) return undefined;
      due.push({ first: 0x8a, payload: { hex: echoOf(ping) }, startsAfter: 0, endsAfter: 0 });
      unanswered = unanswered.slice(1);
    } else if (ping && waiting[0] && waiting[0].startsAfter > fewestChunks(plan, ping.start)) return undefined;
    order.set(written, [...(order.get(written) ?? []), ...due]);
  }
  return waiting.length + unanswered.length === 0 ? order : undefined;
}

/** RFC 6455 lets libcurl answer a CLOSE, and send one when it fails the connection. */
const mayClose = ({ close, frames, certain, testCase, mustRefuseUpgrade }: Plan): boolean =>
  close !== undefined ||
  mustRefuseUpgrade ||
  certain.length < frames.length ||
  frames.at(-1)?.whole === false ||
  does(testCase.client, 'fail');

const ENOUGH_MASKS = 'CHECK(repeats < 2 || repeats * 50 < masks, "a new mask for each frame");';

function fixedChecks(plan: Plan, order: Map<number, SentFrame[]>): WireChecks {
  const countsMasks = plan.has('masks') && [...order.values()].flat().length > 2;
  function expectation({ first, payload }: SentFrame): Code {
    const frame = { opcode: first & 15, fin: first >= 0x80, payload, mask: '00000000' };
    const header = frameHeader(frame).slice(0, -4);
    const start = `BYTES(${literal([{ bytes: header, asHex: true }])})`;
    return [`expect(${start}, ${bytesOfPayload(payload)});`, countsMasks && `count_mask(heard + ${header.length});`];
  }
  function upTo(written: number): Code {
    const due = [...order].filter(([at]) => at <= written);
    for (const [at] of due) order.delete(at);
    return due.map(([, frames]) => frames.map(expectation));
  }
  const more = `RECEIVE(peer, heard, 1, 0) < 1${mayClose(plan) ? " || *heard == '\\x88'" : ''}`;
  return {
    definitions: {},
    upTo,
    rest: (beforeReset) => [
      upTo(Number.POSITIVE_INFINITY),
      `CHECK(${beforeReset ? '!has_input() || ' : ''}${more}, "no further frame");`,
      countsMasks && ENOUGH_MASKS,
    ],
  };
}

function openChecks(plan: Plan, outgoing: Outgoing): WireChecks {
  const pings = pingsOf(plan);
  const hasSends = outgoing.fixed?.length !== 0;
  const kinds = linesOf([
    hasSends && 'is_next_send(first)',
    pings.length > 0 && 'is_pong(first)',
    mayClose(plan) && 'first == 0x88',
  ]);
  const what = linesOf([hasSends && "the application's next frame", pings.length > 0 && 'the echo of a ping']);
  const lacks = linesOf([
    hasSends && 'sends_heard < LEDGER->count',
    pings.length > 0 && `(ping && ${hasSends ? '!LEDGER->is_open && ' : ''}!is_answered(ping))`,
  ]).join(' || ');
  const rows = pings.map((ping) => `{ BYTES(${echoInC(ping)}) },`);
  const owed = (written: number): string => {
    const ping = pingOwedAt(plan, written);
    return `hear_owed(${pings.length > 0 ? (ping ? pings.indexOf(ping) + 1 : 0) : ''});`;
  };
  return {
    definitions: {
      pings: pings.length > 0 && [
        'static const struct ping { const char *payload; size_t size; } pings[] = {',
        ...indent([rows, '{ 0 }']),
        '};',
      ],
      check_next: block('static int check_next(void)', [
        'int first = hear();',
        outgoing.hasMisuse && !plan.isUnframed && 'CHECK(first < 0 || is_legal(first), "a legal frame");',
        outgoing.hasMisuse
          ? kinds.length > 0 && `(void)(${kinds.join(' || ')});`
          : `CHECK(${['first < 0', ...kinds].join(' || ')},\n      "${what.join(' or ') || 'no frame'}");`,
        plan.has('masks') && 'if(first >= 0) count_mask(mask);',
        'return first >= 0 && !wrong;',
      ]),
      hear_owed: block(`static void hear_owed(${pings.length > 0 ? 'size_t ping' : 'void'})`, [
        `for(int more = 1; more && !wrong && (settle(), ${lacks || 0});)`,
        `  while((${lacks || 0}) && (more = check_next()));`,
        hasSends && `CHECK(sends_heard >= LEDGER->count, "the server to hear each frame that was sent");`,
        pings.length > 0 && `CHECK(!(${lacks}), "a pong for ping %zu", ping);`,
      ]),
    },
    setUp: hasSends && `ledgers = shared(${plan.transfers} * sizeof(*ledgers));`,
    upTo: owed,
    rest: (beforeReset) => [
      `while(${beforeReset ? `${hasSends ? '!LEDGER->is_open && ' : ''}has_input() && ` : ''}check_next());`,
      !beforeReset &&
        plan.certain.length === plan.frames.length &&
        !does(plan.testCase.client, 'fail') &&
        owed(Number.POSITIVE_INFINITY),
      plan.has('masks') && ENOUGH_MASKS,
    ],
  };
}

export const listens = (plan: Plan): boolean =>
  (plan.has('wire') || plan.has('masks')) && !floods(plan.testCase.script) && !plan.mustRefuseUpgrade;

export function wireChecksOf(plan: Plan, outgoing: Outgoing): WireChecks {
  if (!listens(plan)) return { definitions: {}, upTo: () => undefined, rest: () => undefined };
  const order = fixedOrder(plan, outgoing.fixed);
  return order ? fixedChecks(plan, order) : openChecks(plan, outgoing);
}
