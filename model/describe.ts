import { type Action, type Client, type Frame, OPCODE, type Payload, type Script, type ScriptStep } from './case.ts';
import { actionsOf, ownFrameOf } from './conversation.ts';
import { driverName } from './drivers.ts';
import { payloadBytes, payloadSize, toHex } from './payload.ts';
import { FLAG, type WsRecord } from './trace.ts';
import { wireOf } from './wire.ts';

const CODE_NAMES: Record<number, string> = {
  0: 'OK',
  1: 'UNSUPPORTED_PROTOCOL',
  18: 'PARTIAL_FILE',
  22: 'HTTP_RETURNED_ERROR',
  23: 'WRITE_ERROR',
  42: 'ABORTED_BY_CALLBACK',
  43: 'BAD_FUNCTION_ARGUMENT',
  52: 'GOT_NOTHING',
  55: 'SEND_ERROR',
  56: 'RECV_ERROR',
  81: 'AGAIN',
};

export function describeCode(code: number): string {
  return code in CODE_NAMES ? `${CODE_NAMES[code]} (${code})` : `error ${code}`;
}

const FLAG_BITS = Object.entries(FLAG);

export function describeFlags(flags: number): string {
  const names: string[] = [];
  let rest = flags;
  for (const [name, bit] of FLAG_BITS) {
    if (flags & bit) names.push(name);
    rest &= ~bit;
  }
  if (rest) names.push(`0x${(rest >>> 0).toString(16)}`);
  return names.join('|') || '0';
}

export function describeRecord(record: WsRecord | null): string {
  if (!record) return 'NULL';
  const { age, flags, offset, bytesleft, len } = record;
  const fields = `${describeFlags(flags)} offset ${offset} bytesleft ${bytesleft}`;
  return `${fields}${len === undefined ? '' : ` len ${len}`}${age ? ` age ${age}` : ''}`;
}

/** Printable ASCII in quotes and anything else in hex, so the answer is safe on a terminal. */
export function describeBytes(bytes: Uint8Array): string {
  const printable = bytes.every((byte) => byte >= 0x20 && byte < 0x7f);
  return printable ? JSON.stringify(String.fromCharCode(...bytes)) : `0x${toHex(bytes)}`;
}

export function describePayload(payload: Payload): string {
  const size = payloadSize(payload);
  return size > 24 ? `[${size} bytes]` : describeBytes(payloadBytes(payload));
}

export function describeOpcode(opcode: number): string {
  if (opcode === OPCODE.continuation) return 'CONT';
  const name = Object.entries(OPCODE).find(([, value]) => value === opcode)?.[0];
  return name?.toUpperCase() ?? `OPCODE-${opcode}`;
}

/** `TEXT "one"…`, where the ellipsis stands for a clear FIN bit. */
export function describeFrame(frame: Frame): string {
  const oddities = [
    ...[4, 2, 1].flatMap((bit, i) => ((frame.rsv ?? 0) & bit ? [`RSV${i + 1}`] : [])),
    ...(frame.mask ? ['masked'] : []),
    ...(frame.lengthBits ? [`${frame.lengthBits}-bit length`] : []),
    ...(frame.declared === undefined ? [] : [`declared ${frame.declared}`]),
  ];
  const name = describeOpcode(frame.opcode) + (oddities.length ? `(${oddities.join(', ')})` : '');
  return `${name} ${describePayload(frame.payload)}${frame.fin ? '' : '…'}`;
}

function shortList<T>(items: T[], most: number, describe: (item: T) => string, separator: string): string {
  const shown = items.slice(0, most).map(describe);
  return [...shown, ...(items.length > most ? [`and ${items.length - most} more`] : [])].join(separator);
}

function describeStep({ at, do: deed, for: awaited = 'pong' }: ScriptStep): string {
  const words: Record<string, string> = {
    wait: `waiting for a ${awaited.toUpperCase()}`,
    'stop-reading': 'not reading',
    'read-again': 'reading again',
  };
  return `${words[deed] ?? deed} at byte ${at}`;
}

export function describeScript(script: Script): string {
  const cuts = script.peer ? [] : wireOf({ ...script, steps: undefined }).writeEnds.slice(0, -1);
  const manner = [
    script.response && `as the body of a ${script.response} response`,
    script.peer && 'by an ordinary ws server',
    script.withHandshake && `starting in the write of ${script.response ? 'its headers' : 'the 101'}`,
    cuts.length > 0 && `cut at byte ${shortList(cuts, 6, String, ', ')}`,
    shortList(script.steps ?? [], 3, describeStep, ', '),
    script.stopAt !== undefined && `stopping after ${script.stopAt} bytes`,
    script.end && `ending with a ${script.end === 'fin' ? 'bare FIN' : 'reset'}`,
  ].filter(Boolean);
  const frames = shortList(script.frames, 8, describeFrame, '  ') || 'no frames';
  return manner.length ? `${frames}  (${manner.join('; ')})` : frames;
}

function describeMoment(at: Action['at']): string {
  if (typeof at !== 'string') return `at chunk ${at.join(', ')}`;
  return at === 'every' ? 'at every chunk' : at === 'open' ? 'once connected' : `in the ${at} callback`;
}

function describeAction(action: Action): string {
  const { type, payload, inHalves } = action;
  const own = ownFrameOf(action);
  const frame = type || payload ? `${own.type.toUpperCase()} ${describePayload(own.payload)} ` : '';
  const what = inHalves ? (frame ? `half of ${frame}` : 'half a frame ') : frame;
  const verbs: Record<string, string> = { send: 'sending', pause: 'pausing', fail: 'failing', ask: 'asking' };
  return `${verbs[action.do] ?? action.do} ${what}${describeMoment(action.at)}`;
}

export function describeClient(client: Client): string {
  const actions = actionsOf(client);
  const asked = actions.filter((action) => action.do === 'ask').map(({ at }) => at);
  return [
    driverName(client.driver),
    client.tls && 'over TLS',
    client.recvBuffer && `buflen ${client.recvBuffer}`,
    client.peek && 'peeking before each read',
    client.bufferSize && `CURLOPT_BUFFERSIZE ${client.bufferSize}`,
    client.raw && 'raw mode',
    client.noAutoPong && 'NOAUTOPONG',
    shortList(
      actions.filter((action) => action.do !== 'ask'),
      6,
      describeAction,
      '; ',
    ),
    client.handle && `then again on a ${client.handle} handle`,
    client.parallel && `${client.parallel} transfers at once`,
    asked.length && `asking in the ${asked.join(' and ')} callback`,
  ]
    .filter(Boolean)
    .join('; ');
}
