// Why a case cannot be run, if it cannot.

import {
  type Action,
  type Case,
  type Client,
  caseOfTransfer,
  isRaw,
  OPCODE,
  type Script,
  scriptsOf,
  transferCount,
} from './case.ts';
import { actionsOf, does, fillsSocket, floods, ownFrameOf, stepsOf, uploads, writtenActions } from './conversation.ts';
import { type DriverTraits, driversThat, traitsOf } from './drivers.ts';
import { statusOf } from './handshake.ts';
import { concat, payloadSize } from './payload.ts';
import { CASE_LIMITS, PROBES } from './vocabulary.ts';
import { declaredLength, wireOf, wirePieces } from './wire.ts';

export const SEND_LIMITS = {
  /** A send up to this size does not fill a socket by itself, and may be made at every chunk. */
  small: 1024,
  /** What the client may send to a server that does not read, unless that waits for back pressure. */
  unread: 65_536,
};
/** The second half of each TLS record is held in memory, with all that follows it in the write. */
const LONGEST_CUT_RECORDS = 2 ** 20;

/** The keys and the moments that go with each kind of action. */
const ACTION_KINDS: Record<Action['do'], { keys: (keyof Action)[]; at: string[] }> = {
  send: {
    keys: ['type', 'payload', 'inHalves', 'more', 'fragsize', 'flags', 'outside', 'nullFor'],
    at: ['a chunk', 'before', 'open', 'upload', 'after'],
  },
  'start-frame': { keys: ['type', 'more', 'fragsize', 'flags'], at: ['before', 'upload', 'after'] },
  receive: { keys: ['nullFor'], at: ['a chunk', 'before', 'after'] },
  'pause-sending': { keys: [], at: ['a chunk'] },
  pause: { keys: ['outside'], at: ['a chunk', 'upload'] },
  fail: { keys: [], at: ['a chunk'] },
  ask: { keys: [], at: [...PROBES] },
};

const isAtChunk = ({ at }: Action): boolean => at === 'every' || typeof at !== 'string';

function sendProblem(action: Action, client: Client): string | undefined {
  const { type, payload } = ownFrameOf(action);
  const { inHalves } = action;
  const size = payloadSize(payload);
  const most = action.at === 'every' || inHalves ? SEND_LIMITS.small : CASE_LIMITS.sendBytes;
  if (size > most) return `this send may have at most ${most} bytes`;
  const isData = type === 'text' || type === 'binary';
  if (inHalves && (!isData || size < 2)) return 'inHalves needs data of 2 bytes or more';
  const beside = (['more', 'fragsize', 'flags'] as const).find((key) => action[key] !== undefined);
  if (inHalves && beside) return `${beside} does not go with inHalves`;
  const isPart = inHalves || action.fragsize !== undefined;
  if (isRaw(client) && isPart) return 'raw mode has no frames in parts';
  const shaping = (['type', 'inHalves', 'more', 'fragsize', 'flags'] as const).find((key) => action[key] !== undefined);
  if (action.at === 'upload' && !isRaw(client) && shaping)
    return `${shaping} goes with a start-frame before it, since the read callback gives only bytes`;
  return undefined;
}

function actionProblem(action: Action, client: Client): string | undefined {
  const { keys, at } = ACTION_KINDS[action.do];
  for (const [kind, other] of Object.entries(ACTION_KINDS)) {
    const extra = other.keys.find((key) => action[key] !== undefined && !keys.includes(key));
    if (extra) return `${extra} goes with ${kind}, not with ${action.do}`;
  }
  const moment = typeof action.at === 'string' && action.at !== 'every' ? action.at : 'a chunk';
  if (action.do === 'ask' && !at.includes(moment)) return `ask happens at ${PROBES.join(', ')}, not at ${moment}`;
  if (!at.includes(moment)) return `${action.do} cannot happen at ${moment}, only at ${anyOf(at)}`;
  if (action.outside && moment !== 'a chunk') return `outside goes with a ${action.do} at a chunk`;
  if (action.do === 'receive' && action.nullFor === 'sent') return 'a receive has no sent';
  if (action.do === 'receive' && moment === 'a chunk' && !action.nullFor) return 'a receive at a chunk needs nullFor';
  if (action.nullFor && moment === 'upload') return 'nullFor does not go with the read callback';
  if (BigInt(action.fragsize ?? 0) >= 2n ** 63n) return 'fragsize must be below 2^63';
  return action.do === 'send' ? sendProblem(action, client) : undefined;
}

/** The read callback gives its next bytes in the call in which it starts a frame, so an empty frame would get them. */
function uploadProblem(client: Client): string | undefined {
  const reads = isRaw(client) ? [] : (client.actions ?? []).filter(({ at }) => at === 'upload');
  const isOverfilled = reads.some((action, at) => {
    const next = reads[at + 1];
    return (
      action.do === 'start-frame' &&
      !action.fragsize &&
      next?.do === 'send' &&
      payloadSize(ownFrameOf(next).payload) > 0
    );
  });
  return isOverfilled
    ? 'a start-frame needs the fragsize of the bytes after it, or a send of "" if it is empty'
    : undefined;
}

/** A line break would make two lines of one, or end the head. libcurl sends "Name;" as a header with no value. */
export function headerProblem(line: string): string | undefined {
  if (!/^[\t -~]{1,8000}$/.test(line)) return 'a header must be one line of 1 to 8000 printable ASCII characters';
  return /^[\w!#$%&'*+.^`|~-]+(:|;$)/.test(line) ? undefined : 'a header must start with its name and a colon';
}

const linesProblem = (lines: string[] = []): string | undefined => lines.map(headerProblem).find(Boolean);

const anyOf = (words: string[]): string => words.join(', ').replace(/, (?!.*, )/, ' or ');

/** What the client uses, by the name that its author wrote, and what a driver must be for it. */
function needsOf(client: Client): [name: string, used: unknown, fits: (traits: DriverTraits) => boolean][] {
  const inCallback = ({ receives }: DriverTraits): boolean => receives === 'callback';
  const byCall = ({ receives }: DriverTraits): boolean => receives === 'call';
  return [
    ['recvBuffer', client.recvBuffer, byCall],
    ['peek', client.peek, (traits) => byCall(traits) && traits.raw === 'for sending'],
    ['raw', client.raw, ({ raw }) => raw !== 'always'],
    ['noAutoPong', client.noAutoPong, ({ raw }) => raw !== 'always'],
    ['the read callback', uploads(client), inCallback],
    ['outside', client.actions?.some(({ outside }) => outside), (traits) => inCallback(traits) && !traits.racesServer],
    [client.pauseAt ? 'pauseAt' : 'pause', does(client, 'pause'), inCallback],
    [client.failAt === undefined ? 'fail' : 'failAt', does(client, 'fail'), inCallback],
    ['pause-sending', does(client, 'pause-sending'), inCallback],
    ['nullFor', client.actions?.some(({ nullFor }) => nullFor), ({ raw }) => raw !== 'always'],
    ['a receive at a chunk', client.actions?.some((each) => each.do === 'receive' && isAtChunk(each)), byCall],
    ['parallel', client.parallel, ({ parallel }) => parallel],
    ['a send at open', client.actions?.some(({ at }) => at === 'open'), ({ connectOnly }) => connectOnly],
  ];
}

export function clientProblem(client: Client): string | undefined {
  const actions = writtenActions(client);
  for (const [index, action] of client.actions?.entries() ?? []) {
    const problem = actionProblem(action, client);
    if (problem) return `in action ${index + 1}, ${problem}`;
  }
  for (const [name, used, fits] of needsOf(client)) {
    if (used && !fits(traitsOf(client.driver))) return `${name} needs the ${anyOf(driversThat(fits))} driver`;
  }
  const sends = actions.filter((action) => action.do === 'send');
  if (client.parallel && client.handle) return 'parallel and handle exclude each other';
  const besideFailures = (['parallel', 'handle', 'proxy'] as const).find((key) => client[key]);
  if (client.failAllocations && besideFailures) return `failAllocations does not go with ${besideFailures}`;
  if (isRaw(client) && client.sendInHalves) return 'in raw mode the application sends whole frames';
  if (uploads(client) && actions.some((action) => action.do === 'pause' && action.at !== 'upload')) {
    return 'a pause at a chunk does not go with the read callback';
  }
  if (uploads(client) && sends.some(({ at }) => at !== 'upload'))
    return 'no other send may go beside the read callback';
  const atChunks = sends.filter(isAtChunk);
  if (atChunks.some(({ outside }) => outside) && atChunks.some(({ outside }) => !outside)) {
    return 'a send in the callback could interrupt one from outside, so all or none need outside';
  }
  if (does(client, 'pause-sending') && does(client, 'pause')) return 'pause-sending does not go with another pause';
  if (client.proxy === 'environment' && client.tls) return 'a proxy from the environment does not go with tls';
  if (client.sendInHalves && !client.sendAt) return 'sendInHalves needs sendAt';
  if (sends.length > 1 && sends.some(({ inHalves }) => inHalves)) return 'no other send may go beside one in halves';
  if (actions.some(({ at }) => at === 'sibling') && !client.parallel) return 'the sibling probe needs parallel';
  return uploadProblem(client) ?? linesProblem(client.headers);
}

/** The most that the client may send while the server writes this stretch of the wire. */
function mostSent({ script, client }: Case, from: number, to: number): number {
  const overhead = 8;
  const pongs = wireOf(script).frames.filter((f) => f.frame.opcode === OPCODE.ping && f.end > from && f.start < to);
  const sends = actionsOf(client).flatMap((action) => {
    const times = action.at === 'every' ? to - from + 1 : typeof action.at === 'string' ? 1 : action.at.length;
    return action.do === 'send' ? times * (overhead + payloadSize(ownFrameOf(action).payload)) : [];
  });
  return [...pongs.map(({ start, end }) => overhead + end - start), ...sends].reduce((sum, size) => sum + size, 0);
}

function scriptStepsProblem(script: Script): string | undefined {
  const { steps = [] } = script;
  const { frames, length } = wireOf(script);
  if (script.response) return 'an HTTP response has no steps';
  if (steps.some(({ at }, i) => at < (steps[i - 1]?.at ?? 0))) return 'the steps are not in the order of the wire';
  if (steps.some(({ at }) => at > length)) return `a step comes after the ${length} bytes that are sent`;
  if (script.withHandshake && steps[0]?.at === 0)
    return 'withHandshake leaves no room for a step before the first write';
  if (floods(script) && frames.some(({ frame }) => frame.opcode === OPCODE.ping))
    return 'no other ping may go beside a flood';
  if (steps.some((step) => step.for && step.do !== 'wait')) return '"for" goes with wait';
  const ends = new Set([0, ...frames.map(({ end }) => end)]);
  if (script.peer && steps.some(({ at }) => !ends.has(at))) return 'an ordinary ws server takes no step inside a frame';
  // The server sends more pings when it reads again.
  const isInFrame = (at: number): boolean =>
    frames.some(({ frame, start, payloadStart }) => at > start && at < payloadStart + Number(declaredLength(frame)));
  if (floods(script) && steps.some((step) => ['flood', 'read-again'].includes(step.do) && isInFrame(step.at))) {
    return 'a flood cannot come inside a frame, and nor can the read-again after it';
  }
  return undefined;
}

export function stepsProblem(testCase: Case): string | undefined {
  const { script, client } = testCase;
  if (!script.steps?.length) return undefined;
  const problem = scriptStepsProblem(script);
  if (problem) return problem;
  if (floods(script) && (isRaw(client) || client.noAutoPong || client.parallel || does(client, 'pause'))) {
    return 'a flood is for one transfer that answers pings by itself and does not pause';
  }
  let written = 0;
  let unread: { from: number; fillsSocket: boolean } | undefined;
  for (const step of stepsOf(script)) {
    const isFilling = step.do === 'flood' || (step.do === 'wait' && step.for === 'back-pressure');
    if (step.do === 'write') written = step.to;
    else if (step.do === 'stop-reading') unread ??= { from: written, fillsSocket: false };
    else if (isFilling) {
      if (!unread) return `${step.do === 'flood' ? 'a flood' : 'back pressure'} needs stop-reading before it`;
      unread.fillsSocket = true;
    } else if (unread) {
      if (step.do === 'wait') return 'the server waits for a frame while it does not read';
      if (unread.fillsSocket && step.do === 'end') return 'the server must read again after back pressure';
      if (!unread.fillsSocket && mostSent(testCase, unread.from, written) > SEND_LIMITS.unread) {
        return `the client may send more than ${SEND_LIMITS.unread} bytes while the server does not read, so the server must wait for back-pressure`;
      }
      unread = undefined;
    }
  }
  return undefined;
}

/** What is wrong with the way in which the two get connected. */
export function connectionProblem({ script, client }: Case): string | undefined {
  const { handshake, cutRecords, peer, withHandshake } = script;
  if (handshake && peer) return 'an ordinary ws server writes its own response';
  const status = statusOf(script);
  if (status > 101 && status < 200) return `${status} is no final status, and goes under interim`;
  if (handshake && (script.response ?? 'refused') !== 'refused')
    return `a ${script.response} response has its own head`;
  if (handshake && (status !== 101) !== Boolean(script.response))
    return 'a response is refused unless its status is 101';
  if (handshake?.interim?.includes(101)) return '101 is no interim status';
  if (cutRecords && !client.tls) return 'cutRecords needs a client with tls';
  if (cutRecords && (withHandshake || floods(script) || wireOf(script).length > LONGEST_CUT_RECORDS)) {
    return `cutRecords does not go with withHandshake, a flood, or more than ${LONGEST_CUT_RECORDS} bytes`;
  }
  if (script.response && client.proxy) return 'a proxy needs a response that upgrades';
  return linesProblem(handshake?.headers) ?? linesProblem(handshake?.extraHeaders);
}

export function othersProblem(testCase: Case): string | undefined {
  const { script, client } = testCase;
  const scripts = scriptsOf(script);
  if (scripts.length === 1) return undefined;
  if (transferCount(client) < scripts.length)
    return `these ${scripts.length} scripts need as many connections, by parallel or handle`;
  if (script.response || script.peer || script.cutRecords)
    return 'others does not go with a refusal, peer or cutRecords';
  if (scripts.some((each) => fillsSocket(each) || each.handshake?.cuts))
    return 'others does not go with a full socket, or with cuts in a response';
  const cases = scripts.map((_, transfer) => caseOfTransfer(testCase, transfer));
  return cases.map((each) => stepsProblem(each) ?? connectionProblem(each)).find(Boolean);
}

/** A capture that was pasted with its handshake. libcurl would refuse the first letter as a frame, and rightly so. */
export function httpAtStart(script: Script): 'response' | 'request' | undefined {
  if (script.response) return undefined;
  const wire = wireOf(script);
  const start = String.fromCharCode(...concat(wirePieces(wire, 0, Math.min(wire.length, 16))));
  if (/^HTTP\/\d/.test(start)) return 'response';
  return /^(GET (\/|(ws|http)s?:)|CONNECT )/.test(start) ? 'request' : undefined;
}

/** For cases that come from a program and not from a file. Their short forms have always been taken as they are. */
export function conversationProblem(testCase: Case): string | undefined {
  const { client } = testCase;
  const isWrittenOut = client.actions ?? client.headers ?? (client.failAllocations || undefined);
  return (
    (isWrittenOut && clientProblem(client)) ??
    stepsProblem(testCase) ??
    connectionProblem(testCase) ??
    othersProblem(testCase)
  );
}
