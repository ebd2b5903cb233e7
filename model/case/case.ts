import type * as z from 'zod';
import type * as shapes from './case-shape.ts';
import { DRIVERS, type Driver, type DriverTraits, traitsOf } from './drivers.ts';

export const OPCODE = { continuation: 0, text: 1, binary: 2, close: 8, ping: 9, pong: 10 } as const;

/** UTF-8 text, literal bytes, or `size` bytes of the printable pattern in payload.ts. */
export type Payload = z.infer<typeof shapes.payloadShape>;
export type Frame = z.infer<typeof shapes.frameShape>;
/** What the server does. The *wire* is the frames' bytes, end to end. `stepsOf` lists its steps in full. */
export type Script = z.infer<typeof shapes.scriptShape>;
export type ScriptStep = z.infer<typeof shapes.stepShape>;
export type Handshake = z.infer<typeof shapes.handshakeShape>;
/** What the application does. `actionsOf` lists its actions in full, and `clientProblem` says what goes together. */
export type Client = z.infer<typeof shapes.clientShape>;
export type Action = z.infer<typeof shapes.actionShape>;
export type Case = z.infer<typeof shapes.caseShape>;

/** Chunk numbers count the chunks that the application has accepted, from 0. */
export type ChunkChoice = NonNullable<Client['pauseAt']>;

export const DEFAULT_RECV_BUFFER = 65536;

/** What a send sends by default. */
export const CLIENT_MESSAGE = 'from the client';

/** Whether it sets CURLWS_RAW_MODE. The application then makes its own frames, and libcurl answers no ping. */
export const isRaw = ({ raw, driver }: Client): boolean =>
  raw === true || (DRIVERS.includes(driver) && traitsOf(driver).raw === 'always');

/** Whether the application gets the wire's bytes. curl_ws_recv gives frames in raw mode too. */
export const receivesRaw = (client: Client): boolean =>
  isRaw(client) && !(DRIVERS.includes(client.driver) && traitsOf(client.driver).raw === 'for sending');

export const scriptsOf = (script: Script): Script[] => [script, ...(script.others ?? [])];

const otherCases = new WeakMap<Case, Case[]>();

/** The case as one of its transfers has it. If it has more transfers than scripts, they are dealt out in turn. */
export function caseOfTransfer(testCase: Case, transfer: number): Case {
  if (!testCase.script.others) return testCase;
  const cases = otherCases.get(testCase) ?? [
    testCase,
    ...testCase.script.others.map((script) => ({ ...testCase, script })),
  ];
  otherCases.set(testCase, cases);
  return cases[transfer % cases.length] ?? testCase;
}

export function topicOf(id: string): string {
  return id.split('/', 1)[0] ?? id;
}

export function transferCount(client: Client): number {
  return client.parallel ?? (client.handle ? 2 : 1);
}

export function schemeOf({ script, client }: Pick<Case, 'script' | 'client'>): string {
  return (script.response === 'plain-http' ? 'http' : 'ws') + (client.tls ? 's' : '');
}

/** With no upgrade a CONNECT_ONLY handle has nothing to receive afterwards, and curl_easy_perform is all there is. */
export function driverInUse({ script, client }: Pick<Case, 'script' | 'client'>): Driver {
  return script.response && traitsOf(client.driver).connectOnly ? 'callback' : client.driver;
}

export const traitsInUse = (testCase: Pick<Case, 'script' | 'client'>): DriverTraits => traitsOf(driverInUse(testCase));
