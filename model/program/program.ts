// A client program as a target, and its events in words. The page may import this file.

import type { Case, Payload } from '../case/case.ts';
import type { Driver } from '../case/drivers.ts';
import { fromHex } from '../case/payload.ts';
import { hasReached } from '../results/release.ts';
import type { Target } from '../results/target.ts';
import { describeBytes } from '../text/describe.ts';
import { counted } from '../text/printable.ts';
import type { Declaration, ProgramEvent, ProgramMessage } from '../trace/program-events.ts';

/** Stands in a case for "however the program drives libcurl", and ends its id. It has no row of traits. */
export const PROGRAM = 'program' as Driver;

/** Ends a message that refuses a platform. For a library that is a file, api/bridge-commands.ts says more. */
export const OTHER_PLATFORMS =
  'Any libcurl on Linux can be tested through a bridge: build it with "cc -o bridge clients/bridge.c $(curl-config --cflags --libs)", and run client:./bridge (docs/packagers.md).';

/** Whether the case is for a program that reports messages. One that reports chunks gets the libraries' cases. */
export const isProgramCase = ({ client }: Pick<Case, 'client'>): boolean => client.driver === PROGRAM;

/** Before 8.14.0 libcurl has no CURLWS_NOAUTOPONG, and answers pings whatever the program does. */
export const answersPings = ({ ownPongs = false }: Declaration, version: string): boolean =>
  ownPongs && hasReached(version, '8.14.0');

export const HEAD_BYTES = 24;

export function describeMessage({ type, size, head }: Omit<ProgramMessage, 'is' | 'crc'>): string {
  const start = describeBytes(fromHex(head));
  return `${type} ${head.length / 2 < size ? `of ${counted(size, 'byte')} from ${start}` : start}`;
}

export const describeClose = (code: number | null, hex: string): string =>
  code === null ? 'a close with no code' : `close ${code} ${describeBytes(fromHex(hex))}`;

export function describeProgramEvent(event: ProgramEvent): ['server' | 'client', string] {
  if (event.is === 'message') return ['client', `hands its user the ${describeMessage(event)}`];
  if (event.is === 'closed') return ['client', `reports ${describeClose(event.code, event.hex)}`];
  if (event.is === 'finish') return ['client', `ends with ${event.error === null ? 'no error' : event.error}`];
  const what = event.what === 'send' ? 'send what it was told to' : 'hand over a message that has arrived';
  return ['server', `has waited in vain for the program to ${what}`];
}

export interface Outgoing {
  type: 'text' | 'binary' | 'ping' | 'pong' | 'close';
  payload: Payload;
}

/** What the server needs to know of a case in order to wait no longer than it must. No verdict rests on it. */
export interface WorthWaiting {
  /** The wire offset at which each message is complete. */
  messageEnds: number[];
  /** Whether a correct program, on this libcurl, may stay silent once the wire is written up to this offset. */
  maySayNothing(about: 'message' | 'pong', written: number): boolean;
  isExpectedToHang: boolean;
}

/** `client:COMMAND`. */
export interface ProgramTarget extends Target {
  /** It may hold secrets, which `name` does not. */
  command: string;
  /** Takes secrets out of what the program wrote to stdout. Its stderr comes without them. */
  redact(text: string): string;
  /** The ids of the processes that this one has started, itself included. */
  processesOf(pid: number): number[];
  worthWaiting(testCase: Case, version: string, declaration: Declaration): WorthWaiting;
}

export const isProgramTarget = (target: Target): target is ProgramTarget => 'command' in target;
