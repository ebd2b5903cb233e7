// Why a case cannot be run, if it cannot.
import { type Action, type Case, type Client, OPCODE, PROBES, type Script } from './case.ts';
import { actionsOf, does, ownFrameOf, stepsOf } from './conversation.ts';
import { type DriverTraits, driversThat, traitsOf } from './drivers.ts';
import { payloadSize } from './payload.ts';
import { wireOf } from './wire.ts';

/** The server shares a thread with the application's sends, so a send must never have to wait for it to read. */
export const SEND_LIMITS = { payload: 1024, unread: 65_536 };

function actionProblem(action: Action, client: Client): string | undefined {
  const inCallback = PROBES.some((probe) => probe === action.at);
  const extra = (['type', 'payload', 'inHalves'] as const).find((key) => action[key] !== undefined);
  if (action.do !== 'send' && extra) return `${extra} goes with send, not with ${action.do}`;
  if (action.do === 'ask') return inCallback ? undefined : `ask happens at ${PROBES.join(', ')}, not at a chunk`;
  if (inCallback || (action.at === 'open' && action.do !== 'send')) return `${action.do} cannot happen at ${action.at}`;
  if (action.do !== 'send') return undefined;

  const { type, payload, half } = ownFrameOf(action);
  const isControl = OPCODE[type] >= OPCODE.close;
  const most = isControl ? 125 : SEND_LIMITS.payload;
  if (payloadSize(payload) > most) return `the application's ${type} may have at most ${most} bytes`;
  if (half !== undefined && (isControl || payloadSize(payload) < 2)) return 'inHalves needs data of 2 bytes or more';
  if (type === 'pong' && !client.noAutoPong) return "a pong of the application's own needs noAutoPong";
  return undefined;
}

/** What the client uses, by the name that its author wrote, and what a driver must be for it. */
function needsOf(client: Client): [name: string, used: unknown, fits: (traits: DriverTraits) => boolean][] {
  const inCallback = ({ receives }: DriverTraits): boolean => receives === 'callback';
  const byCall = ({ receives }: DriverTraits): boolean => receives === 'call';
  return [
    ['recvBuffer', client.recvBuffer, byCall],
    ['peek', client.peek, byCall],
    ['raw', client.raw, ({ raw }) => raw],
    [client.pauseAt ? 'pauseAt' : 'pause', does(client, 'pause'), inCallback],
    [client.failAt === undefined ? 'fail' : 'failAt', does(client, 'fail'), inCallback],
    ['parallel', client.parallel, ({ parallel }) => parallel],
    ['a send at open', client.actions?.some(({ at }) => at === 'open'), ({ connectOnly }) => connectOnly],
  ];
}

export function clientProblem(client: Client): string | undefined {
  const actions = actionsOf(client);
  for (const action of client.actions ?? []) {
    const problem = actionProblem(action, client);
    if (problem) return problem;
  }
  for (const [name, used, fits] of needsOf(client)) {
    if (used && !fits(traitsOf(client.driver))) return `${name} needs the ${driversThat(fits).join(' or ')} driver`;
  }
  const sends = actions.filter((action) => action.do === 'send');
  if (client.parallel && client.handle) return 'parallel and handle exclude each other';
  if (client.raw && sends.length > 0) {
    return `${client.sendAt ? 'sendAt' : 'send'} sends a frame, which raw mode leaves to the application`;
  }
  if (client.sendInHalves && !client.sendAt) return 'sendInHalves needs sendAt';
  if (sends.length > 1 && sends.some(({ inHalves }) => inHalves)) return 'no other send may go beside one in halves';
  if (actions.some(({ at }) => at === 'sibling') && !client.parallel) return 'the sibling probe needs parallel';
  return undefined;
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
  if (steps.some((step) => step.for && step.do !== 'wait')) return '"for" goes with wait';
  const ends = new Set([0, ...frames.map(({ end }) => end)]);
  if (script.peer && steps.some(({ at }) => !ends.has(at))) return 'an ordinary ws server takes no step inside a frame';
  return undefined;
}

export function stepsProblem(testCase: Case): string | undefined {
  if (!testCase.script.steps?.length) return undefined;
  const problem = scriptStepsProblem(testCase.script);
  if (problem) return problem;
  let written = 0;
  let deafFrom: number | undefined;
  for (const step of stepsOf(testCase.script)) {
    if (step.do === 'write') written = step.to;
    else if (step.do === 'stop-reading') deafFrom ??= written;
    else if (deafFrom !== undefined) {
      if (step.do === 'wait') return 'the server waits for a frame while it does not read';
      if (mostSent(testCase, deafFrom, written) > SEND_LIMITS.unread) {
        return `the client may send more than ${SEND_LIMITS.unread} bytes while the server does not read`;
      }
      deafFrom = undefined;
    }
  }
  return undefined;
}

/** For cases that come from a program and not from a file. Their short forms have always been taken as they are. */
export function conversationProblem(testCase: Case): string | undefined {
  return (testCase.client.actions && clientProblem(testCase.client)) ?? stepsProblem(testCase);
}
