// What RFC 6455 forbids in a frame, whichever side sends it.
import { OPCODE, type Payload } from '../case/case.ts';
import { payloadBytes } from '../case/payload.ts';
import { shortestLengthBits } from '../case/wire.ts';
import type { Int64 } from '../trace/int64.ts';

export interface FrameHeader {
  opcode: number;
  fin: boolean;
  rsv?: number;
  mask?: string | number | null;
  length: Int64;
  lengthBits?: number;
}

/** The most payload that a control frame may have. */
export const LONGEST_CONTROL = 125;

export const isControl = ({ opcode }: Pick<FrameHeader, 'opcode'>): boolean => opcode >= OPCODE.close;

const OPCODES = new Set<number>(Object.values(OPCODE));

const FAULTS = {
  masked: ({ mask }) => mask !== undefined,
  unmasked: ({ mask }) => mask === undefined,
  'reserved-bit': ({ rsv }) => Boolean(rsv),
  'reserved-opcode': ({ opcode }) => !OPCODES.has(opcode),
  'top-bit-length': ({ length }) => typeof length === 'string' && BigInt(length) >= 2n ** 63n,
  'length-not-shortest': ({ length, lengthBits = 7 }) => lengthBits > shortestLengthBits(length),
  'long-control': (header) => isControl(header) && Number(header.length) > LONGEST_CONTROL,
  'fragmented-control': (header) => isControl(header) && !header.fin,
  'stray-continuation': ({ opcode }, isInMessage) => opcode === OPCODE.continuation && !isInMessage,
  'interleaved-message': ({ opcode }, isInMessage) =>
    isInMessage && (opcode === OPCODE.text || opcode === OPCODE.binary),
} satisfies Record<string, (header: FrameHeader, isInMessage: boolean) => boolean>;

export type Fault = keyof typeof FAULTS;

/** `isInMessage` says that a fragmented message of the same side is open. */
export const hasFault = (fault: Fault, header: FrameHeader, isInMessage: boolean): boolean =>
  FAULTS[fault](header, isInMessage);

const CLIENT_FAULTS = [
  'unmasked',
  'reserved-bit',
  'reserved-opcode',
  'length-not-shortest',
  'fragmented-control',
  'long-control',
  'stray-continuation',
  'interleaved-message',
] as const satisfies Fault[];

export type ClientFault = (typeof CLIENT_FAULTS)[number];

/** The first of a client's frames at which a server must fail the connection, and why. */
export function firstIllegalFromClient(headers: FrameHeader[]): { index: number; fault: ClientFault } | undefined {
  let isInMessage = false;
  for (const [index, header] of headers.entries()) {
    const fault = CLIENT_FAULTS.find((each) => hasFault(each, header, isInMessage));
    if (fault) return { index, fault };
    if (!isControl(header)) isInMessage = !header.fin;
  }
  return undefined;
}

/** Empty, or with a status code that RFC 6455, 7.4 and its registry allow on the wire. */
export function isLegalCloseBody(payload: Payload): boolean {
  const body = payloadBytes(payload, 0, 2);
  if (body.length === 0) return true;
  const code = (body[0] ?? 0) * 256 + (body[1] ?? 0);
  const allowed = (code >= 1000 && code <= 1014 && (code < 1004 || code > 1006)) || (code >= 3000 && code <= 4999);
  return body.length === 2 && allowed;
}
