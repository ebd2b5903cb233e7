// From what a case file says that the server sends, to a script that the harness can run.

import { type Frame, type Handshake, OPCODE, type Script, type ScriptStep } from '../model/case/case.ts';
import { headLength } from '../model/case/handshake.ts';
import { peerProblem } from '../model/case/legal-frames.ts';
import { concat, fromHex, payloadSize } from '../model/case/payload.ts';
import { CASE_LIMITS, FRAME_TYPES } from '../model/case/vocabulary.ts';
import { frameHeader, parseWire, wireOf, wirePieces } from '../model/case/wire.ts';
import { withoutUndefined } from '../model/without-undefined.ts';
import type { CaseEntry, FrameEntry, ScriptEntry } from './case-format.ts';
import { Mistake } from './document.ts';

/** A frame, or captured bytes. */
type Part = Frame | Uint8Array;

/** Bytes that are parsed again become literal payloads, so they are held in memory. */
const MOST_REPARSED = 2 ** 22;

function partOf(entry: FrameEntry, at: { line: number }): Part {
  if (entry.hex !== undefined) {
    const other = Object.keys(entry).find((key) => key !== 'hex');
    if (!other) return fromHex(entry.hex);
    const remedy = 'Here hex is wire bytes, headers included. For a payload in hex, write binary: {hex: "00 ff"}.';
    throw new Mistake(at, `${other} does not go with hex`, remedy);
  }
  const type = FRAME_TYPES.find((name) => entry[name]);
  if (type && entry.payload) throw new Mistake(at, 'payload goes with opcode', `Write the payload after "${type}:".`);
  const payload = (type ? entry[type] : entry.payload) ?? { text: '' };
  const { fin = true, rsv, mask, lengthBits, declared } = entry;
  if (lengthBits === 16 && Number(declared ?? payloadSize(payload)) > 65535) {
    throw new Mistake(at, 'this length does not fit in 16 bits', 'Remove lengthBits.');
  }
  const lies = declared !== undefined && declared !== payloadSize(payload);
  const opcode = type ? OPCODE[type] : (entry.opcode ?? 0);
  return withoutUndefined({
    opcode,
    fin,
    payload,
    rsv,
    mask,
    lengthBits,
    declared: lies ? declared : undefined,
  });
}

function waitAt(at: number, { wait, ...others }: FrameEntry, place: { line: number }): ScriptStep {
  const [other] = Object.keys(others);
  if (other) throw new Mistake(place, `${other} does not go with wait`, 'Remove it.');
  return { at, do: 'wait', for: wait };
}

function sizeOf(part: Part): number {
  return part instanceof Uint8Array ? part.length : frameHeader(part).length + payloadSize(part.payload);
}

function bytesOf(part: Part): Uint8Array {
  return part instanceof Uint8Array ? part : concat(wirePieces(wireOf({ frames: [part] })));
}

/** The frames that a client will find. After a wrong length or half a frame, those are not the ones written down. */
function framesOf(parts: Part[], at: { line: number }): Pick<Script, 'frames' | 'stopAt'> {
  const frames: Frame[] = [];
  let length = 0;
  for (const [index, part] of parts.entries()) {
    const whole = part instanceof Uint8Array ? parseWire(part) : { frames: [part] };
    const { declared, payload } = whole.frames.at(-1) ?? {};
    const endsShort = index === parts.length - 1 && payload && Number(declared) > payloadSize(payload);
    if (whole.stopAt === undefined && (declared === undefined || endsShort)) {
      for (const frame of whole.frames) frames.push(frame);
      length += sizeOf(part);
      continue;
    }
    const rest = parts.slice(index);
    if (rest.reduce((sum, each) => sum + sizeOf(each), 0) > MOST_REPARSED) {
      const cause = `more than ${MOST_REPARSED} bytes follow a wrong length or a part of a frame`;
      throw new Mistake(at, cause, 'Use smaller payloads there.');
    }
    const parsed = parseWire(concat(rest.map(bytesOf)));
    return { frames: frames.concat(parsed.frames), stopAt: parsed.stopAt && length + parsed.stopAt };
  }
  return { frames };
}

function cutsOf({ cuts }: ScriptEntry['value'], marks: number[], length: number): number[] | undefined {
  if (!cuts) return marks.length ? [...new Set(marks)] : undefined;
  if (cuts.value === 'every') {
    if (length - 1 <= CASE_LIMITS.cuts) return Array.from({ length: Math.max(0, length - 1) }, (_, i) => i + 1);
    throw new Mistake(cuts, `that is ${length - 1} cuts`, `The limit is ${CASE_LIMITS.cuts}.`);
  }
  for (const value of cuts.value) checkOffset('cut', { line: cuts.line, value }, length);
  return [...new Set([...marks, ...cuts.value])].sort((a, b) => a - b);
}

function checkOffset(name: string, offset: { line: number; value: number }, length: number): void {
  if (offset.value <= length) return;
  const remedy = 'Offsets count wire bytes from 0, headers included.';
  throw new Mistake(offset, `${name} ${offset.value} is past the ${length} bytes that are sent`, remedy);
}

function responseOf(response: Script['response'] | Handshake): Pick<Script, 'response' | 'handshake'> {
  if (typeof response !== 'object') return { response };
  return { response: (response.status ?? 101) === 101 ? undefined : 'refused', handshake: response };
}

function checkHeadCuts(script: Script, at: { line: number }): void {
  const [cuts, length] = [script.handshake?.cuts, headLength(script)];
  const past = Array.isArray(cuts) ? cuts.find((cut) => cut > length) : undefined;
  if (past === undefined) return;
  const remedy = 'These offsets count from the first byte of the response. To cut the frames, put cuts beside send.';
  throw new Mistake(at, `cut ${past} is past the ${length} bytes of the response's head`, remedy);
}

export function scriptOf(entry: { line: number; value: ScriptEntry['value'] & Partial<CaseEntry['value']> }): Script {
  const {
    id: _id,
    about: _about,
    client: _client,
    cuts: _cuts,
    stopAt: _stopAt,
    response,
    send,
    steps = [],
    others,
    ...manner
  } = entry.value;
  const inline: ScriptStep[] = [];
  const parts: Part[] = [];
  const marks: number[] = [];
  let length = 0;
  for (const item of send) {
    const { value } = item;
    if (value === 'cut') marks.push(length);
    else if (typeof value === 'string') inline.push({ at: length, do: value });
    else if (value.wait) inline.push(waitAt(length, value, item));
    else {
      const part = partOf(value, item);
      parts.push(part);
      length += sizeOf(part);
    }
  }
  if (length > CASE_LIMITS.wireBytes) {
    throw new Mistake(entry, `the case sends ${length} bytes`, `The limit is ${CASE_LIMITS.wireBytes}.`);
  }
  const { frames, stopAt: midHeader } = framesOf(parts, entry);
  if (frames.length > CASE_LIMITS.frames) {
    throw new Mistake(entry, `the case has ${frames.length} frames`, `The limit is ${CASE_LIMITS.frames}.`);
  }
  if (entry.value.stopAt) checkOffset('stopAt', entry.value.stopAt, length);
  const stopAt = entry.value.stopAt?.value ?? midHeader;
  const cuts = cutsOf(entry.value, marks, length);
  const between = [...inline, ...steps].sort((a, b) => a.at - b.at);
  const script: Script = withoutUndefined({
    frames,
    cuts,
    stopAt,
    steps: between.length ? between : undefined,
    ...responseOf(response?.value),
    ...manner,
    others: others?.map(scriptOf),
  });
  if (response) checkHeadCuts(script, response);
  const problem = script.peer && peerProblem(script);
  if (problem) throw new Mistake(entry, `an ordinary ws server cannot do ${problem}`, 'Remove "peer: ws".');
  return script;
}
