// A case in full: the server's steps and the client's actions, with every short form spelled out.

import { type Action, type Case, CLIENT_MESSAGE, type Client, type Payload, type Script, traitsInUse } from './case.ts';
import { payloadBytes, payloadSize, toHex } from './payload.ts';
import type { Awaited } from './vocabulary.ts';
import { wireOf } from './wire.ts';

export type Step =
  | { do: 'write'; from: number; to: number }
  | { do: 'wait'; for: Awaited }
  | { do: 'stop-reading' | 'read-again' | 'flood' }
  | { do: 'end'; how: Script['end'] };

export function stepsOf(script: Script): Step[] {
  const between = script.steps ?? [];
  const steps: Step[] = [];
  let [from, next] = [0, 0];
  function addStepsUpTo(offset: number): void {
    for (let step = between[next]; step && step.at <= offset; step = between[++next]) {
      steps.push(step.do === 'wait' ? { do: 'wait', for: step.for ?? 'pong' } : { do: step.do });
    }
  }
  addStepsUpTo(0);
  for (const to of wireOf(script).writeEnds) {
    steps.push({ do: 'write', from, to });
    addStepsUpTo(to);
    from = to;
  }
  steps.push({ do: 'end', how: script.end });
  return steps;
}

/** An action as `actionsOf` gives it. */
export interface FullAction extends Action {
  /** With `at: 'every'`: only at the even chunks, or only at the odd ones. */
  parity?: 0 | 1;
  /** The application makes one call, and does not repeat it for what libcurl has left. */
  once?: true;
}

/** A send in halves is two sends that take turns: the first part of a frame, and its rest. */
function halvesOf({ inHalves: _, ...action }: Action): FullAction[] {
  const { at } = action;
  const bytes = payloadBytes(ownFrameOf(action).payload);
  const middle = Math.ceil(bytes.length / 2);
  const chunks = typeof at === 'string' ? [] : [...new Set(at)].sort((a, b) => a - b);
  function turn(parity: 0 | 1): Pick<FullAction, 'at' | 'parity'> {
    if (at === 'every') return { at, parity };
    return { at: typeof at === 'string' && parity === 0 ? at : chunks.filter((_, index) => index % 2 === parity) };
  }
  const halves: FullAction[] = [
    { ...action, ...turn(0), once: true, payload: { hex: toHex(bytes, 0, middle) }, fragsize: bytes.length },
    { ...action, ...turn(1), once: true, payload: { hex: toHex(bytes, middle) }, fragsize: 0 },
  ];
  return halves.filter((half, index) => index === 0 || half.at.length > 0);
}

/** Its own actions, and then those that `pauseAt`, `failAt`, `sendAt` and `probes` stand for. */
export function writtenActions({ actions = [], pauseAt, failAt, sendAt, sendInHalves, probes = [] }: Client): Action[] {
  const all = [...actions];
  if (pauseAt) all.push({ do: 'pause', at: pauseAt });
  if (failAt !== undefined) all.push({ do: 'fail', at: [failAt] });
  if (sendAt) all.push({ do: 'send', at: sendAt, ...(sendInHalves && { inHalves: true }) });
  for (const at of probes) all.push({ do: 'ask', at });
  return all;
}

const fullActions = new WeakMap<Client, FullAction[]>();

/** The same with no short form left. Traces name an action by its index, so a second half comes after all others. */
export function actionsOf(client: Client): FullAction[] {
  let actions = fullActions.get(client);
  if (!actions) {
    const parts = writtenActions(client).map((action) => (action.inHalves ? halvesOf(action) : [action]));
    actions = [...parts.flatMap((each) => each.slice(0, 1)), ...parts.flatMap((each) => each.slice(1))];
    fullActions.set(client, actions);
  }
  return actions;
}

/** A chunk by its number, or another moment by its name. */
export type Moment = number | Exclude<Action['at'], number[] | 'every'>;

export function isDue({ at, parity }: FullAction, moment: Moment): boolean {
  if (typeof moment !== 'number') return at === moment;
  if (typeof at !== 'string') return at.includes(moment);
  return at === 'every' && (parity === undefined || parity === moment % 2);
}

export const does = (client: Client, kind: Action['do']): boolean => actionsOf(client).some((each) => each.do === kind);

/** How often it is due at this moment. A list may name a chunk more than once. */
export const timesDue = (action: FullAction, moment: number): number =>
  typeof action.at === 'string' ? Number(isDue(action, moment)) : action.at.filter((chunk) => chunk === moment).length;

/** Whether the case needs nothing but the short forms: its server only writes, and its client lists no actions. */
export const isPlain = ({ script, client }: Case): boolean => !script.steps?.length && !client.actions?.length;

export const uploads = ({ actions = [] }: Client): boolean => actions.some(({ at }) => at === 'upload');

export const floods = ({ steps = [] }: Script): boolean => steps.some((step) => step.do === 'flood');

/** Whether the server lets libcurl's socket fill up. */
export const fillsSocket = (script: Script): boolean =>
  floods(script) || (script.steps ?? []).some((step) => step.for === 'back-pressure');

/** libcurl's SO_SNDBUF in such a case. A smaller buffer would stall on delayed acknowledgements. */
export const SEND_BUFFER = 1 << 17;

/** Whether the application may send more than a socket takes at once. */
export const sendsMuch = ({ actions = [] }: Client): boolean =>
  actions.reduce((sum, { payload }) => sum + (payload ? payloadSize(payload) : 0), 0) > 2 ** 14;

/** What a send action sends. */
export interface OwnFrame {
  type: NonNullable<Action['type']>;
  payload: Payload;
}

const DEFAULT_PAYLOAD: Payload = { text: CLIENT_MESSAGE };

export function ownFrameOf({ type = 'text', payload = DEFAULT_PAYLOAD }: Action): OwnFrame {
  return { type, payload };
}

/** Equal for two cases that are the same conversation, however each is written down. */
export function meaningOf({
  script,
  client,
}: Pick<Case, 'script' | 'client'>): Record<'server' | 'steps' | 'options' | 'actions', object> {
  const { cuts: _cuts, steps: _steps, end: _end, ...server } = script;
  const {
    actions: _a,
    pauseAt: _p,
    failAt: _f,
    sendAt: _s,
    sendInHalves: _h,
    probes: _q,
    verbose: _v,
    ...options
  } = client;
  const given = (settings: object): object =>
    Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== false && value !== undefined));
  // The order of two actions matters only among sends, and in the read callback.
  const rank = (action: Action): string => (action.at === 'upload' ? 'upload' : action.do);
  const actions = actionsOf(client)
    .map((action) => ({ ...action, ...(action.do === 'send' && ownFrameOf(action)) }))
    .sort((a, b) => rank(a).localeCompare(rank(b)))
    .map(given);
  return { server: given(server), steps: stepsOf(script), options: given(options), actions };
}

/** Whether the application sends where a call must not block. */
export const sendsOutsideCallback = (testCase: Pick<Case, 'script' | 'client'>): boolean =>
  traitsInUse(testCase).receives === 'call' ||
  actionsOf(testCase.client).some((action) => action.do === 'send' && action.outside);
