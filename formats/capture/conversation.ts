// Makes a case of one upgraded connection.

import { type Action, type Case, type Frame, OPCODE, type Script, type ScriptStep } from '../../model/case/case.ts';
import { CASE_LIMITS, FRAME_TYPES } from '../../model/case/vocabulary.ts';
import { declaredLength, parseWire, wireOf } from '../../model/case/wire.ts';
import { UserError } from '../../model/errors.ts';
import { type ClientFault, firstIllegalFromClient } from '../../model/obligations/legality.ts';
import { withoutUndefined } from '../../model/without-undefined.ts';
import { fillerMaker, type PayloadMaker } from './filler.ts';
import type { Upgrade } from './handshake.ts';
import type { Segment } from './recording.ts';

/** One direction of the connection. */
interface Side extends Pick<Script, 'frames' | 'stopAt'> {
  /** The real payload of each frame. */
  payloads: Buffer[];
  /** Where each frame ends. */
  ends: number[];
  /** Where each segment ends, and how much the other side had sent by then. */
  segments: { end: number; otherEnd: number }[];
}

function sideOf(all: Segment[], sender: Segment['from'], payloadOf: PayloadMaker): Side {
  const sent = { end: 0, otherEnd: 0 };
  const segments = all.flatMap(({ from, bytes }) => {
    sent[from === sender ? 'end' : 'otherEnd'] += bytes.length;
    return from === sender ? { ...sent } : [];
  });
  const payloads: Buffer[] = [];
  const script = parseWire(
    Buffer.concat(all.flatMap(({ from, bytes }) => (from === sender ? bytes : []))),
    (bytes, opcode) => {
      payloads.push(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
      return payloadOf(bytes, opcode);
    },
  );
  return { ...script, payloads, ends: wireOf(script).frames.map(({ end }) => end), segments };
}

const isPing = ({ opcode, declared }: Frame): boolean => opcode === OPCODE.ping && declared === undefined;

/** How much the other side had sent when this one reached this offset. */
const otherEndAt = ({ segments }: Side, offset = 0): number => segments.find(({ end }) => end >= offset)?.otherEnd ?? 0;

/** libcurl makes the pongs. Each other frame of the client's is sent at the chunk that it followed, counted by frames. */
function actionsOf(client: Side, server: Side): Action[] {
  const shownEnds = server.ends.filter((_, at) => server.frames[at]?.opcode !== OPCODE.ping);
  return client.frames.flatMap(({ opcode, fin, payload, mask, declared }, at): Action[] => {
    const type = FRAME_TYPES.find((name) => OPCODE[name] === opcode);
    if (!type || type === 'pong' || !mask || declared !== undefined) return [];
    const received = otherEndAt(client, client.ends[at]);
    const chunk = Math.max(
      0,
      shownEnds.findLastIndex((end) => end <= received),
    );
    const first = client.frames
      .slice(0, at + 1)
      .findLast((each) => each.opcode === OPCODE.text || each.opcode === OPCODE.binary);
    const ofMessage = first?.opcode === OPCODE.binary ? 'binary' : 'text';
    return [
      {
        do: 'send',
        at: [chunk],
        type: type === 'continuation' ? ofMessage : type,
        payload,
        ...(!fin && { more: true }),
      },
    ];
  });
}

const FAULT_WORDS: Record<ClientFault, string> = {
  unmasked: 'is not masked',
  'reserved-bit': 'has a reserved bit',
  'reserved-opcode': 'has a reserved opcode',
  'length-not-shortest': 'has a length that is not in its shortest form',
  'fragmented-control': 'is a fragment of a control frame',
  'long-control': 'is too long for a control frame',
  'stray-continuation': 'continues no message',
  'interleaved-message': 'begins a message inside another',
};

/** What the client did wrong in the capture itself. A pong that answers no ping is allowed, so only a part of one counts. */
function wrongFrameOf(client: Side, server: Side): string | undefined {
  const pings = server.payloads.filter((_, at) => server.frames[at]?.opcode === OPCODE.ping);
  const whole = new Set(pings.map((ping) => ping.toString('hex')));
  for (const [at, { opcode, declared }] of client.frames.entries()) {
    const payload = client.payloads[at] ?? Buffer.alloc(0);
    if (opcode !== OPCODE.pong || declared !== undefined || payload.length === 0 || whole.has(payload.toString('hex')))
      continue;
    const ping = pings.find((each) => each.includes(payload));
    if (ping) return `its frame ${at + 1} is a pong with only ${payload.length} of the ${ping.length} bytes of a ping`;
  }
  // An extension that the two sides agreed on may use the reserved bits.
  const illegal = firstIllegalFromClient(
    client.frames.map((frame) => ({ ...frame, rsv: 0, length: declaredLength(frame) })),
  );
  return illegal && `its frame ${illegal.index + 1} ${FAULT_WORDS[illegal.fault]}`;
}

/** The server waits for the pong after each segment that completes a ping, so that a late pong shows. */
function waitsOf({ frames, ends, segments }: Side): ScriptStep[] {
  let next = 0;
  return segments.flatMap(({ end }): ScriptStep[] => {
    const first = next;
    while ((ends[next] ?? Number.POSITIVE_INFINITY) <= end) next++;
    return frames.slice(first, next).some(isPing) ? [{ at: end, do: 'wait', for: 'pong' }] : [];
  });
}

function refuseIfOver(count: number, most: number, what: string): void {
  if (count <= most) return;
  throw new UserError(
    `a connection in the capture has ${count} ${what}, and a case can have ${most}`,
    'Keep only its start, as with: editcap -r CAPTURE short.pcapng 1-5000',
  );
}

const ifAny = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);

/** `payloadOf` is left out to have filler. The case has no id yet, and its driver stands for any. */
export function caseOfUpgrade(upgrade: Upgrade, wasReset = false, payloadOf = fillerMaker()): Omit<Case, 'id'> {
  const { handshake, headers, withHandshake } = upgrade;
  const server = sideOf(upgrade.segments, 'server', payloadOf);
  const client = sideOf(upgrade.segments, 'client', payloadOf);
  const { frames, stopAt } = server;
  refuseIfOver(frames.length, CASE_LIMITS.frames, 'frames from the server');
  refuseIfOver(server.segments.length, CASE_LIMITS.cuts, 'segments from the server');
  refuseIfOver(
    client.frames.filter(({ opcode }) => opcode !== OPCODE.pong).length,
    CASE_LIMITS.actions,
    'frames from the client',
  );
  const [cuts, steps, actions] = [
    server.segments.slice(0, -1).map(({ end }) => end),
    waitsOf(server),
    actionsOf(client, server),
  ];
  const wrong = wrongFrameOf(client, server);
  return {
    about: wrong ? `The capture itself shows the client wrong: ${wrong}.` : '',
    script: withoutUndefined({
      ...{ frames, handshake, stopAt, cuts: ifAny(cuts), steps: ifAny(steps) },
      withHandshake: withHandshake || undefined,
      end: wasReset ? 'reset' : undefined,
    }),
    client: withoutUndefined({ driver: 'multi', headers, actions: ifAny(actions) }),
  };
}
