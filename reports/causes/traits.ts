// What cases can have in common, in words that follow "only".
import { type Case, type Frame, OPCODE, topicOf } from '../../model/case/case.ts';
import { actionsOf } from '../../model/case/conversation.ts';
import { payloadSize } from '../../model/case/payload.ts';
import { frameIndexAt, wireOf } from '../../model/case/wire.ts';
import { describeOpcode } from '../../model/text/describe.ts';
import { MAX_WRITE_SIZE } from '../../model/trace/trace.ts';

/** The limits of the length encodings, and of a write callback. */
const SIZES = [65_535, MAX_WRITE_SIZE, 125];

function kindsOf({ opcode, fin, payload, rsv, mask, declared }: Frame, isInMessage: boolean): string[] {
  const name = describeOpcode(opcode);
  const size = payloadSize(payload);
  const isControl = opcode >= OPCODE.close;
  return [
    isControl && isInMessage && `a ${name} inside a message`,
    isControl && isInMessage && 'a control frame inside a message',
    opcode === OPCODE.continuation && (fin ? 'a last fragment' : 'a middle fragment'),
    opcode === OPCODE.continuation ? 'a continuation frame' : `a ${name} frame`,
    !isControl && !fin && 'a frame without FIN',
    isControl && 'a control frame',
    size === 0 && 'an empty frame',
    ...SIZES.map((limit) => size > limit && `a frame of over ${limit} bytes`),
    Boolean(rsv) && 'a reserved bit',
    Boolean(mask) && 'a masked frame',
    declared !== undefined && 'a frame of a false length',
  ].filter((kind) => kind !== false);
}

/** For each frame of the script, the kinds that it is of, the narrowest first. */
export function frameKinds({ script }: Case): string[][] {
  let isInMessage = false;
  const kinds = script.frames.map((frame) => {
    const own = kindsOf(frame, isInMessage);
    if (frame.opcode < OPCODE.close) isInMessage = !frame.fin;
    return own;
  });
  if (script.peer) return kinds;
  const wire = wireOf(script);
  const cut = new Set(
    wire.writeEnds
      .slice(0, -1)
      .map((end) => [end, frameIndexAt(wire, end)] as const)
      .filter(([end, index]) => wire.frames[index]?.start !== end)
      .map(([, index]) => index),
  );
  return kinds.map((own, index) => (cut.has(index) ? [...own, 'a frame that comes in several writes'] : own));
}

const OPTIONS = new Map([
  ['tls', 'over TLS'],
  ['raw', 'in raw mode'],
  ['peek', 'when peeking'],
  ['noAutoPong', 'with NOAUTOPONG'],
  ['recvBuffer', 'with a chosen buflen'],
  ['bufferSize', 'with CURLOPT_BUFFERSIZE'],
  ['handle', 'when a handle is used again'],
  ['parallel', 'with parallel transfers'],
  ['withHandshake', 'when frames come with the handshake'],
  ['stopAt', 'when the wire stops short'],
  ['response', 'without an upgrade'],
  ['handshake', 'with an unusual response to the upgrade'],
  ['headers', 'with CURLOPT_HTTPHEADER'],
  ['proxy', 'through a proxy'],
  ['cutRecords', 'when TLS records are cut'],
]);

const ACTION_WORDS = new Map([
  ['send', 'sends'],
  ['pause', 'pauses'],
  ['fail', 'refuses a chunk'],
  ['receive', 'receives without a connection'],
  ['start-frame', 'calls curl_ws_start_frame'],
  ['ask', 'asks for the record in another callback'],
]);

/** The traits of the application and of the server's manner. */
export function circumstancesOf({ id, script, client }: Case): string[] {
  const keys = Object.entries({ ...script, ...client }).flatMap(([key, value]) => (value ? key : []));
  return [
    ...actionsOf(client).map(
      (action) => `when the application ${ACTION_WORDS.get(action.do) ?? `does "${action.do}"`}`,
    ),
    ...keys.flatMap((key) => OPTIONS.get(key) ?? []),
    ...(script.end ? [`when the server ends with a ${script.end === 'fin' ? 'bare FIN' : 'reset'}`] : []),
    `in the topic ${topicOf(id)}`,
  ];
}
