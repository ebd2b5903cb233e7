// Which cases a client program gets. Everything here is an allow-list, so a new key of the case format is left out.

import { type Action, type Case, type Client, OPCODE, type Script } from '../case/case.ts';
import { ownFrameOf } from '../case/conversation.ts';
import { DRIVERS, driversThat } from '../case/drivers.ts';
import { payloadSize } from '../case/payload.ts';
import { wireOf } from '../case/wire.ts';
import type { Declaration } from '../trace/program-events.ts';
import { isProgramCase, type Outgoing, PROGRAM } from './program.ts';

const SCRIPT_KEYS = ['frames', 'cuts', 'steps', 'withHandshake', 'stopAt', 'end', 'peer'];
const STEP_KEYS = ['at', 'do', 'for'];
const STEPS = ['wait', 'stop-reading', 'read-again'];
const SEND_KEYS = ['do', 'at', 'type', 'payload'];
/** The keys of a client that need nothing of the server, so that a program that reports chunks can take them. */
export const CHUNK_OPTIONS = ['recvBuffer', 'peek', 'bufferSize', 'raw', 'noAutoPong', 'failAt'];

/** A message travels as one line, and is held in memory on both sides. */
export const LONGEST_WIRE = 64 * 2 ** 20;

const keyBeyond = (settings: object, allowed: string[]): string | undefined =>
  Object.entries(settings).find(([key, value]) => (value ?? false) !== false && !allowed.includes(key))?.[0];

function scriptProblem(script: Script): string | undefined {
  const oddStep = script.steps?.find((step) => keyBeyond(step, STEP_KEYS) || !STEPS.includes(step.do));
  const oddWait = script.steps?.find((step) => step.for && !Object.hasOwn(OPCODE, step.for));
  const key = keyBeyond(script, SCRIPT_KEYS) ?? oddStep?.do ?? (oddWait && `a wait for ${oddWait.for}`);
  return key && `a client program gets no script with ${key}`;
}

function isPlainSend(action: Action): boolean {
  if (action.do !== 'send' || action.at !== 'open' || keyBeyond(action, SEND_KEYS)) return false;
  const { type, payload } = ownFrameOf(action);
  return type !== 'none' && (OPCODE[type] < OPCODE.close || payloadSize(payload) <= 125);
}

/** What a program is told to send once it is connected. */
export const outgoingOf = ({ actions = [] }: Client): Outgoing[] =>
  actions
    .filter(isPlainSend)
    .map(ownFrameOf)
    .flatMap(({ type, payload }) => (type === 'none' ? [] : { type, payload }));

const isPlainClient = (client: Client): boolean =>
  !keyBeyond(client, ['driver', 'actions']) && (client.actions ?? []).every(isPlainSend);

/** `single/text/recv+tls` is `single/text/program`. An id that names no client gains a part. */
function programId(id: string): string {
  const cut = id.lastIndexOf('/');
  const [driver] = id.slice(cut + 1).split('+');
  const namesClient = cut > 0 && [...DRIVERS, PROGRAM].some((each) => each === driver);
  return `${namesClient ? id.slice(0, cut) : id}/${PROGRAM}`;
}

/** The case's script, and of its client only the sends at the start. */
export function asProgramCase(testCase: Case): Case {
  if (isProgramCase(testCase)) return testCase;
  const actions = testCase.client.actions?.filter(isPlainSend);
  const client = { driver: PROGRAM, ...(actions?.length && { actions }) };
  return { ...testCase, id: programId(testCase.id), client };
}

/** The same as a case file can hold it, which has no word for a program. Reading it for one gives this case again. */
export function asFileCase(testCase: Case): Case {
  const [driver = PROGRAM] = driversThat(({ connectOnly, receives }) => connectOnly && receives === 'call');
  return isProgramCase(testCase) ? { ...testCase, client: { ...testCase.client, driver } } : testCase;
}

/** Each script once. */
export function programCasesOf(cases: Case[]): Case[] {
  const byId = new Map<string, Case>();
  for (const each of cases.map(asProgramCase)) if (!byId.has(each.id)) byId.set(each.id, each);
  return [...byId.values()];
}

/** Whether a script of the catalogue means the same when a program plays this case's client. */
export const suitsPrograms = ({ script, client }: Case): boolean => !scriptProblem(script) && isPlainClient(client);

/** The case without the options that a program that reports chunks does not take. */
export function withOptionsOf(testCase: Case, { options = [] }: Declaration): Case {
  const kept = Object.entries(testCase.client).filter(([key]) => ['driver', 'tls', ...options].includes(key));
  return { ...testCase, client: Object.fromEntries(kept) as Client };
}

/** Why a program that declares this cannot run this case. */
export function programProblem(testCase: Case, declaration: Declaration): string | undefined {
  const { script, client } = testCase;
  const { drivers = [], options = [], sends = [] } = declaration;
  const problem = scriptProblem(script);
  if (problem) return problem;
  if (!isProgramCase(testCase)) {
    if (!drivers.includes(client.driver)) return `the program does not declare the driver ${client.driver}`;
    const key = keyBeyond(client, ['driver', 'tls', ...options]);
    return key && `the program does not take the option ${key}`;
  }
  if (wireOf(script).length > LONGEST_WIRE) return 'a program that reports messages gets no script above 64 MiB';
  const control = outgoingOf(client).find(({ type }) => OPCODE[type] >= OPCODE.close && !sends.includes(type));
  return control && `the program does not declare that it can send a ${control.type}`;
}
