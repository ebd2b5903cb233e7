import type { Client, Frame, Script, ScriptStep } from '../model/case/case.ts';
import type { Awaited } from '../model/case/vocabulary.ts';
import { wireOf } from '../model/case/wire.ts';
import { range } from './frames.ts';

/** A step of the server's between two frames. */
type Halt = Omit<ScriptStep, 'at'>;

export const waitFor = (what: Awaited): Halt => ({ do: 'wait', for: what });
export const IDLE: Halt = waitFor('idle');
export const FULL: Halt = waitFor('back-pressure');
export const FLOOD: Halt = { do: 'flood' };
export const STOP_READING: Halt = { do: 'stop-reading' };
export const READ_AGAIN: Halt = { do: 'read-again' };

/** A script as a suite states it. The catalogue makes cases of it by giving it clients. */
export interface Scenario extends Omit<Script, 'frames' | 'cuts'> {
  id: string;
  about: string;
  send: (Frame | Halt)[];
  /** Wire offsets; or a cut after each frame, or after each byte. */
  cuts?: number[] | 'frames' | 'bytes';
  /** Beyond the plain drivers: each client feature on its own, or also every pair of features. */
  cross?: 'features' | 'pairs';
  /** More clients, by name: `multi+pause-3`. */
  also?: string[];
  /** These clients, and no others. */
  only?: string[];
  /** What each of its clients does, beside what its name says. A send at `open` is made at chunk 0 by a callback. */
  application?: Pick<Client, 'actions' | 'headers' | 'proxy' | 'failAllocations'>;
}

function framesAndSteps(send: Scenario['send']): Pick<Script, 'frames' | 'steps'> {
  const frames = send.filter((item) => 'opcode' in item);
  if (frames.length === send.length) return { frames };
  const placed = wireOf({ frames }).frames;
  let sent = 0;
  const steps = send.flatMap((item) => {
    if (!('opcode' in item)) return { at: placed[sent - 1]?.end ?? 0, ...item };
    sent++;
    return [];
  });
  return { frames, steps };
}

export function scriptOf({
  id: _id,
  about: _about,
  cross: _cross,
  also: _also,
  only: _only,
  application: _application,
  send,
  cuts,
  ...rest
}: Scenario): Script {
  const script: Script = { ...framesAndSteps(send), ...rest };
  if (typeof cuts !== 'string') return cuts ? { ...script, cuts } : script;
  const { frames, length } = wireOf(script);
  return { ...script, cuts: cuts === 'bytes' ? range(1, length - 1) : frames.slice(1).map(({ start }) => start) };
}

/** What a further connection gets. */
export const another = (send: Scenario['send'], rest: Pick<Scenario, 'cuts' | 'stopAt' | 'handshake'> = {}): Script =>
  scriptOf({ id: '', about: '', send, ...rest });

/** The scenario in one write, frame by frame, and byte by byte. Only the first keeps its further clients. */
export function inThreeCuttings(scenario: Scenario): Scenario[] {
  const { cross: _cross, also: _also, ...plain } = scenario;
  return [
    scenario,
    { ...plain, id: `${plain.id}-by-frame`, about: `${plain.about} Each frame is a write.`, cuts: 'frames' },
    { ...plain, id: `${plain.id}-by-byte`, about: `${plain.about} Each byte is a write.`, cuts: 'bytes' },
  ];
}
