// A case in full: the server's steps and the client's actions, with every short form spelled out.
import {
  type Action,
  type Awaited,
  type Case,
  CLIENT_MESSAGE,
  type Client,
  type Payload,
  type Script,
} from './case.ts';
import { payloadSize } from './payload.ts';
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

/** Its own actions, and then those that `pauseAt`, `failAt`, `sendAt` and `probes` stand for. */
export function actionsOf({ actions = [], pauseAt, failAt, sendAt, sendInHalves, probes = [] }: Client): Action[] {
  const all = [...actions];
  if (pauseAt) all.push({ do: 'pause', at: pauseAt });
  if (failAt !== undefined) all.push({ do: 'fail', at: [failAt] });
  if (sendAt) all.push({ do: 'send', at: sendAt, ...(sendInHalves && { inHalves: true }) });
  for (const at of probes) all.push({ do: 'ask', at });
  return all;
}

/** A chunk by its number, or another moment by its name. */
export type Moment = number | Exclude<Action['at'], number[] | 'every'>;

export function isDue({ at }: Action, moment: Moment): boolean {
  if (typeof moment !== 'number') return at === moment;
  return typeof at === 'string' ? at === 'every' : at.includes(moment);
}

export const does = (client: Client, deed: Action['do']): boolean => actionsOf(client).some((each) => each.do === deed);

/** Whether the case needs nothing but the short forms: its server only writes, and its client lists no actions. */
export const isPlain = ({ script, client }: Case): boolean => !script.steps?.length && !client.actions?.length;

export const uploads = ({ actions = [] }: Client): boolean => actions.some(({ at }) => at === 'upload');

export const floods = ({ steps = [] }: Script): boolean => steps.some((step) => step.do === 'flood');

/** Whether the server lets libcurl's socket fill up. */
export const jams = (script: Script): boolean =>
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
  /** Where its first half ends, if it is sent in two calls. */
  half?: number;
}

const DEFAULT_PAYLOAD: Payload = { text: CLIENT_MESSAGE };

export function ownFrameOf({ type = 'text', payload = DEFAULT_PAYLOAD, inHalves }: Action): OwnFrame {
  return { type, payload, half: inHalves ? Math.ceil(payloadSize(payload) / 2) : undefined };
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
    .map((action) => ({ ...action, inHalves: undefined, ...(action.do === 'send' && ownFrameOf(action)) }))
    .sort((a, b) => rank(a).localeCompare(rank(b)))
    .map(given);
  return { server: given(server), steps: stepsOf(script), options: given(options), actions };
}
