import { OPCODE } from '../../model/case/case.ts';
import { actionsOf } from '../../model/case/conversation.ts';
import { flagsOf, opcodeIn } from '../../model/case/sending.ts';
import { isControl } from '../../model/obligations/legality.ts';
import { echoOf } from '../../model/obligations/pongs.ts';
import { plannedEffects } from '../../model/obligations/sender.ts';
import { isOnWire } from '../../model/results/rule.ts';
import { CODE, FLAG, type HeardEvent } from '../../model/trace/trace.ts';
import { clientSideOf, isEchoOfPing } from '../client-side.ts';
import type { KnownDefect } from '../known-defect.ts';
import { isFrameOf } from '../pairing.ts';
import { endedWell, type Reading } from '../reading.ts';
import { commit, FRAMING, pull } from './shared/facts.ts';
import { framesLostFrom, isWrongFrameOr } from './shared/sending.ts';
import { frameOf } from './shared/signatures.ts';

/** Follows the frames on the wire for as long as they are what an encoder gives that knows no control frames. */
function follow(reading: Reading): { miscoded: HeardEvent[]; isAll: boolean } {
  const { frames, sends } = clientSideOf(reading);
  const asked = sends.filter(
    ({ frame, code }, index) => code === CODE.OK && frame && frame !== sends[index - 1]?.frame,
  );
  const miscoded: HeardEvent[] = [];
  let isInMessage = false;
  for (const heard of frames) {
    const { wire } = heard;
    const [send] = asked;
    const opcodeOf = (own: number): number => (isInMessage ? OPCODE.continuation : own);
    const isAsked =
      send?.frame && isFrameOf({ ...send.frame, opcode: opcodeOf(opcodeIn(flagsOf(send.action))) }, heard);
    const isPong = wire.fin && wire.opcode === opcodeOf(OPCODE.pong) && isEchoOfPing(reading, wire);
    if (!isAsked && !isPong) return { miscoded, isAll: false };
    const frame = isAsked ? asked.shift()?.frame : { opcode: OPCODE.pong };
    if (isInMessage && frame && isControl(frame)) miscoded.push(wire);
    isInMessage = !wire.fin;
  }
  return { miscoded, isAll: asked.length === 0 || !endedWell(reading) };
}

/** Other defects of these releases can then make frames that this one does not account for. */
const mayMeetOthers = ({ testCase, transfer }: Reading): boolean =>
  transfer.events.some(({ is }) => is === 'push-back') ||
  plannedEffects(testCase.client).some(({ misuse, action }) => misuse || action.fragsize !== undefined);

export const defect: KnownDefect = {
  id: 'control-frame-sent-as-fragment',
  title: "A control frame inside the application's message goes out as its last fragment",
  ranges: [
    { from: '7.88.0', broughtBy: 'ad55b23634', fixedIn: '8.1.0', fixedBy: ['930c00c259'] },
    { from: '8.10.0', broughtBy: '0011df47bc', fixedIn: '8.13.0', fixedBy: ['3588df9478'] },
  ],
  impact:
    "A ping, a CLOSE or libcurl's own pong between two fragments ends the message early, with the wrong bytes in it.",
  signature:
    'A control frame that is sent while a fragmented message is unfinished has the opcode 0, and the next fragment begins a new message.',
  drivers: FRAMING,
  uses: ['sending-fragments'],
  links: [pull(16687), commit('3588df9478')],
  cves: [],
  rules: ['frame-as-sent'],
  witness: 'sending/ping-in-gap-1/recv',
  workaround: {
    text: 'Send each message as one frame.',
    provedBy: 'sending/ping-1/recv',
    inPlace: { without: 'sending-fragments' },
  },
  recognise(reading) {
    if (!actionsOf(reading.testCase.client).some((action) => flagsOf(action) & FLAG.CONT)) return undefined;
    let followed: ReturnType<typeof follow> | undefined;
    return {
      predicts(breach) {
        if (!isOnWire(breach) || !isWrongFrameOr(breach)) return false;
        followed ??= follow(reading);
        const ping = breach.rule === 'ping-is-answered' ? frameOf(reading, breach) : undefined;
        return followed.isAll && followed.miscoded.some(({ hex = '' }) => !ping || echoOf(ping).endsWith(hex));
      },
      stop: () =>
        mayMeetOthers(reading) && follow(reading).miscoded.length > 0 ? framesLostFrom(reading, 0) : undefined,
    };
  },
};
