// The checks of the frames that libcurl sends: the application's own, and pongs.

import { OPCODE } from '../../model/case.ts';
import { does, floods, stepsOf } from '../../model/conversation.ts';
import { payloadBytes } from '../../model/payload.ts';
import { block, type Code, hexByte, indent, linesOf, literal } from './c-text.ts';
import { type Contribution, type DueFrame, fewestChunks, type Plan } from './plan.ts';
import type { Sends } from './sends.ts';

/** The server's code, or undefined where it need not listen. */
export interface Hearing extends Contribution {
  /** Hears all that is owed once the server has written this much and libcurl is idle. */
  upTo(written: number): Code | undefined;
  /** Hears the rest: up to the end of the connection, or what is there before a reset. */
  rest(beforeReset: boolean): Code | undefined;
}

const pingsOf = ({ frames, isUnframed, isRefused }: Plan): DueFrame[] => {
  const end = frames.findIndex(({ illegal }) => illegal.length > 0);
  const legal = isUnframed || isRefused ? [] : frames.slice(0, end < 0 ? frames.length : end);
  return legal.filter(({ answered, whole }) => answered && whole);
};

const echoOf = ({ frame }: DueFrame): string => literal([{ bytes: payloadBytes(frame.payload) }]);

/** The last ping so far, unless a frame that ends the connection can have come before libcurl dealt with it. */
function owedPing(plan: Plan, written: number): DueFrame | undefined {
  const { script, client } = plan.testCase;
  if (does(client, 'fail') || plan.certain.length < plan.frames.filter(({ start }) => start < written).length)
    return undefined;
  const close = plan.frames.find(({ frame, start }) => frame.opcode === OPCODE.close && start < written);
  const ping = pingsOf(plan).findLast(({ end }) => end <= (close?.start ?? written));
  if (!ping || !close) return ping;
  const ends = stepsOf(script).flatMap((step) => (step.do === 'write' ? step.to : []));
  const before = ends.findLast((end) => end >= ping.end && end <= close.start);
  if (before === undefined) return undefined;
  const hasGoneOn = fewestChunks(plan, before) > fewestChunks(plan, ping.end) && !does(client, 'pause');
  return plan.traits.receives === 'call' || hasGoneOn ? ping : undefined;
}

/** The wire offsets at which the server has waited for libcurl. */
function checkpointsOf({ testCase: { script } }: Plan): number[] {
  let written = 0;
  return stepsOf(script).flatMap((step) => {
    if (step.do === 'write') written = step.to;
    return step.do === 'end' || (step.do === 'wait' && step.for !== 'back-pressure') ? written : [];
  });
}

/** Whether the case fixes each frame that libcurl sends, and their order. */
export function isFixed(plan: Plan, sendsAre: 'none' | 'fixed' | 'open'): boolean {
  const pings = pingsOf(plan);
  const owed = checkpointsOf(plan).map((written) => owedPing(plan, written));
  return pings.length === 0 ? sendsAre !== 'open' : sendsAre === 'none' && pings.every((ping) => owed.includes(ping));
}

/** RFC 6455 lets libcurl answer a CLOSE, and send one when it fails the connection. */
const mayClose = ({ hasClose, frames, certain, testCase, isRefused }: Plan): boolean =>
  hasClose ||
  isRefused ||
  certain.length < frames.length ||
  frames.at(-1)?.whole === false ||
  does(testCase.client, 'fail');

const ENOUGH_MASKS = 'CHECK(repeats < 2 || repeats * 50 < masks, "a new mask for each frame");';

function fixedHearing(plan: Plan, sends: Sends): Omit<Hearing, 'definitions'> {
  const countsMasks = plan.has('masks') && pingsOf(plan).length + sends.frames.length > 2;
  const isShort = !countsMasks && sends.longest <= 125;
  const done = new Set<object>();
  const once = (frame: object, first: number, bytes: string): Code => {
    if (done.has(frame)) return [];
    done.add(frame);
    return [`${isShort ? 'expect' : 'expect_next'}(${hexByte(first)}, ${bytes});`, countsMasks && 'count_mask();'];
  };
  function upTo(written: number): Code {
    const ping = owedPing(plan, written);
    const due = sends.frames.filter(({ afterChunks }) => afterChunks <= fewestChunks(plan, written));
    return [
      ping && once(ping, 0x8a, `BYTES(${echoOf(ping)})`),
      due.map((frame) => once(frame, frame.first, frame.bytes)),
    ];
  }
  const more = `recv(peer, request, 1, 0) < 1${mayClose(plan) ? " || *request == '\\x88'" : ''}`;
  return {
    upTo,
    rest: (beforeReset) => [
      upTo(Number.POSITIVE_INFINITY),
      `CHECK(${beforeReset ? '!has_input() || ' : ''}${more}, "no further frame");`,
      countsMasks && ENOUGH_MASKS,
    ],
  };
}

function openHearing(plan: Plan, sends: Sends): Hearing {
  const pings = pingsOf(plan);
  const hasSends = sends.frames.length > 0;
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
  const rows = pings.map((ping) => `{ BYTES(${echoOf(ping)}) },`);
  const owed = (written: number): string => {
    const ping = owedPing(plan, written);
    return `hear_owed(${pings.length > 0 ? (ping ? pings.indexOf(ping) + 1 : 0) : ''});`;
  };
  return {
    definitions: [
      [
        'static const struct ping { const char *payload; size_t size; } pings[] = {',
        ...indent([rows, '{ 0 }']),
        '};',
      ].join('\n'),
      block('static int check_next(void)', [
        'int first = hear();',
        sends.hasMisuse && !plan.isUnframed && 'CHECK(first < 0 || is_legal(first), "a legal frame");',
        sends.hasMisuse
          ? kinds.length > 0 && `(void)(${kinds.join(' || ')});`
          : `CHECK(${['first < 0', ...kinds].join(' || ')},\n      "${what.join(' or ') || 'no frame'}");`,
        plan.has('masks') && 'if(first >= 0)\n  count_mask();',
        'return first >= 0 && !wrong;',
      ]),
      block(`static void hear_owed(${pings.length > 0 ? 'size_t ping' : 'void'})`, [
        `for(int more = 1; more && !wrong && (settle(), ${lacks || 0});)`,
        `  while((${lacks || 0}) && (more = check_next()));`,
        hasSends && `CHECK(sends_heard >= LEDGER->count, "the server to hear each frame that was sent");`,
        pings.length > 0 && `CHECK(!(${lacks}), "a pong for ping %zu", ping);`,
      ]),
    ],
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
  (plan.has('wire') || plan.has('masks')) && !floods(plan.testCase.script) && !plan.isRefused;

export function hearingOf(plan: Plan, sends: Sends): Hearing {
  if (!listens(plan)) return { definitions: [], upTo: () => undefined, rest: () => undefined };
  return isFixed(plan, sends.are) ? { definitions: [], ...fixedHearing(plan, sends) } : openHearing(plan, sends);
}
