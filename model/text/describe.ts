import {
  type Action,
  type Client,
  type Frame,
  type Handshake,
  OPCODE,
  type Payload,
  type Script,
  type ScriptStep,
} from '../case/case.ts';
import { actionsOf, type FullAction, ownFrameOf } from '../case/conversation.ts';
import { driverName } from '../case/drivers.ts';
import { payloadBytes, payloadSize, toHex } from '../case/payload.ts';
import { flagsOf } from '../case/sending.ts';
import type { Awaited } from '../case/vocabulary.ts';
import { wireOf } from '../case/wire.ts';
import { FLAG, type WsRecord } from '../trace/trace.ts';

/** Users' defects files hold these words, and `error N` for any other code, so no name may be added. */
const CODE_NAMES: Record<number, string> = {
  0: 'OK',
  1: 'UNSUPPORTED_PROTOCOL',
  18: 'PARTIAL_FILE',
  22: 'HTTP_RETURNED_ERROR',
  23: 'WRITE_ERROR',
  27: 'OUT_OF_MEMORY',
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

export function describeAwaited(awaited: Awaited): string {
  if (awaited === 'idle') return 'libcurl to be idle';
  return awaited === 'back-pressure' ? "libcurl's socket to be full" : `a ${awaited.toUpperCase()}`;
}

const quotedHeader = (line: string): string => JSON.stringify(line.length > 80 ? `${line.slice(0, 40)}…` : line);

function describeHandshake({ status = 101, headers, extraHeaders = [], interim = [], cuts }: Handshake): string {
  const quoted = (lines: string[]): string => shortList(lines, 4, quotedHeader, ', ') || 'no header';
  return [
    `after ${[...interim, status].map((each) => `a ${each}`).join(' and ')}`,
    headers && `with only ${quoted([...headers, ...extraHeaders])}`,
    !headers && extraHeaders.length > 0 && `with ${quoted(extraHeaders)}`,
    cuts && `that is cut at ${cuts === 'every' ? 'every byte' : `byte ${shortList(cuts, 6, String, ', ')}`}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function describeStep({ at, do: kind, for: awaited = 'pong' }: ScriptStep): string {
  const words: Record<string, string> = {
    wait: `waiting for ${describeAwaited(awaited)}`,
    flood: 'flooding with pings',
    'stop-reading': 'not reading',
    'read-again': 'reading again',
  };
  return `${words[kind] ?? kind} at byte ${at}`;
}

export function describeScript(script: Script): string {
  const cuts = script.peer ? [] : wireOf({ ...script, steps: undefined }).writeEnds.slice(0, -1);
  const manner = [
    script.response && !script.handshake && `as the body of a ${script.response} response`,
    script.handshake && describeHandshake(script.handshake),
    script.cutRecords && 'with a cut inside a TLS record of each write',
    script.peer && 'by an ordinary ws server',
    script.withHandshake && `starting in the write of ${script.response ? 'its headers' : 'the 101'}`,
    cuts.length > 0 && `cut at byte ${shortList(cuts, 6, String, ', ')}`,
    shortList(script.steps ?? [], 5, describeStep, ', '),
    script.stopAt !== undefined && `stopping after ${script.stopAt} bytes`,
    script.others && `while other connections get: ${shortList(script.others, 2, describeScript, ' and ')}`,
    script.end && `ending with a ${script.end === 'fin' ? 'bare FIN' : 'reset'}`,
  ].filter(Boolean);
  const frames = shortList(script.frames, 8, describeFrame, '  ') || 'no frames';
  return manner.length ? `${frames}  (${manner.join('; ')})` : frames;
}

const MOMENTS: Record<string, string> = {
  every: 'at every chunk',
  before: 'before connecting',
  open: 'once connected',
  upload: 'in the read callback',
  after: 'after the end',
};

function describeMoment({ at, parity }: FullAction): string {
  if (parity !== undefined) return `at every ${parity ? 'odd' : 'even'} chunk`;
  return typeof at === 'string' ? (MOMENTS[at] ?? `in the ${at} callback`) : `at chunk ${at.join(', ')}`;
}

/** What a send or a start-frame gives libcurl: `TEXT|CONT "one"`. */
function describeCall(action: Action): string {
  const { payload } = ownFrameOf(action);
  const { fragsize } = action;
  const flags = describeFlags(flagsOf(action));
  if (action.do === 'start-frame')
    return `${flags === '0' ? 'flags 0' : flags} of ${fragsize ?? 0} byte${fragsize === 1 ? '' : 's'}`;
  const isBare = action.at === 'upload' && !action.type;
  const part = fragsize === 0 ? 'the next part ' : '';
  const whole = fragsize ? ` as the start of ${fragsize} bytes` : '';
  return `${part}${isBare ? '' : `${flags === '0' ? 'flags 0' : flags} `}${describePayload(payload)}${whole}`;
}

const VERBS: Record<string, string> = {
  send: 'sending',
  pause: 'pausing',
  fail: 'failing',
  ask: 'asking',
  receive: 'receiving',
  'start-frame': 'starting the frame',
  'pause-sending': 'setting CURLPAUSE_SEND',
};

function describeAction(action: Action): string {
  const { do: kind, at: _, outside, nullFor, ...call } = action;
  const isSpelled = kind === 'start-frame' || Object.values(call).some((value) => value !== undefined);
  const what = isSpelled ? ` ${describeCall(action)}` : '';
  return `${VERBS[kind] ?? kind}${what}${nullFor ? ` with NULL for ${nullFor}` : ''}${outside ? ' from outside the callback' : ''}`;
}

/** Neighbours of one moment name it once. */
export function describeActions(actions: Action[]): string {
  const runs: { moment: string; actions: Action[] }[] = [];
  for (const action of actions) {
    const [moment, last] = [describeMoment(action), runs.at(-1)];
    if (last?.moment === moment) last.actions.push(action);
    else runs.push({ moment, actions: [action] });
  }
  const describeRun = ({ moment, actions }: (typeof runs)[number]): string => {
    const all = shortList(actions, 4, describeAction, ', ');
    return actions.length > 1 ? `${moment}: ${all}` : `${all} ${moment}`;
  };
  return shortList(runs, 6, describeRun, '; ');
}

const PROXY_WORDS: Record<string, string> = { tunnel: ', asking for a tunnel', environment: ' that ws_proxy names' };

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
    client.proxy && `through a proxy${PROXY_WORDS[client.proxy] ?? ''}`,
    client.headers?.length && `with the header ${shortList(client.headers, 4, quotedHeader, ', ')}`,
    describeActions(actions.filter((action) => action.do !== 'ask')),
    client.handle && `then again on a ${client.handle} handle`,
    client.parallel && `${client.parallel} transfers at once`,
    client.failAllocations && 'failing each allocation in turn',
    asked.length && `asking in the ${asked.join(' and ')} callback`,
  ]
    .filter(Boolean)
    .join('; ');
}
