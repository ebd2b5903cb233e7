import { OPCODE, type Payload, type Script } from './case.ts';
import { payloadBytes, payloadSize } from './payload.ts';

/** Empty, or with a status code that RFC 6455, 7.4 and its registry allow on the wire. */
export function isLegalCloseBody(payload: Payload): boolean {
  const body = payloadBytes(payload, 0, 2);
  if (body.length === 0) return true;
  const code = (body[0] ?? 0) * 256 + (body[1] ?? 0);
  const allowed = (code >= 1000 && code <= 1014 && (code < 1004 || code > 1006)) || (code >= 3000 && code <= 4999);
  return body.length === 2 && allowed;
}

/** What in this script an ordinary `ws` server cannot send, if anything. */
export function peerProblem(script: Script): string | undefined {
  if (script.cuts?.length) return 'cuts';
  const manner = (['withHandshake', 'stopAt', 'response', 'handshake'] as const).find(
    (key) => (script[key] ?? false) !== false,
  );
  if (manner) return manner;
  let inMessage = false;
  for (const [index, frame] of script.frames.entries()) {
    const name = `frame ${index + 1}`;
    if (frame.rsv || frame.mask || frame.lengthBits || frame.declared !== undefined) return `the header of ${name}`;
    if (!Object.values<number>(OPCODE).includes(frame.opcode)) return `the opcode of ${name}`;
    if (frame.opcode < OPCODE.close) {
      if (inMessage !== (frame.opcode === OPCODE.continuation)) return `${name}, which is out of sequence`;
      inMessage = !frame.fin;
    } else if (!frame.fin || payloadSize(frame.payload) > 125)
      return `${name}, a fragmented or oversized control frame`;
    if (frame.opcode !== OPCODE.close) continue;
    if (!isLegalCloseBody(frame.payload)) return `the status code of ${name}`;
    if (index < script.frames.length - 1) return 'frames after a close';
  }
  return undefined;
}
