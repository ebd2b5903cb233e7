import { type Case, type Frame, OPCODE, type Payload, type Script } from '../model/case.ts';
import { wireOf } from '../model/wire.ts';
import { yamlText } from './yaml-text.ts';

type Setting = string | number | boolean | (string | number)[] | undefined;

function scalar(value: Exclude<Setting, undefined>): string {
  if (Array.isArray(value)) return `[${value.map(scalar).join(', ')}]`;
  return typeof value === 'string' ? yamlText(value) : String(value);
}

function settings(values: Record<string, Setting>): string[] {
  return Object.entries(values).flatMap(([key, value]) => (value === undefined ? [] : [`${key}: ${scalar(value)}`]));
}

const indent = (line: string): string => `  ${line}`;
const listItem = (lines: string[]): string[] => lines.map((line, i) => (i ? indent(line) : `- ${line}`));

function payloadText(payload: Payload, type: string | undefined): string {
  if ('hex' in payload) return `{hex: "${payload.hex.replace(/..(?!$)/g, '$& ')}"}`;
  // Text alone would be ambiguous under these two.
  if ('text' in payload && type !== 'binary' && type !== 'close') return yamlText(payload.text);
  return `{${settings(payload).join(', ')}}`;
}

function frameLines({ opcode, fin, payload, ...header }: Frame): string[] {
  const type = Object.entries(OPCODE).find(([, value]) => value === opcode)?.[0];
  const body = payloadText(payload, type);
  const opening = type ? [`${type}: ${body}`] : [`opcode: ${opcode}`, `payload: ${body}`];
  return [...opening, ...settings({ fin: fin ? undefined : false, ...header })];
}

function scriptLines({ frames, cuts, stopAt, ...manner }: Script): string[] {
  // The reader takes an offset past the wire for a mistake. In a generated script it just has no effect.
  const { length } = wireOf({ frames });
  return [
    frames.length ? 'send:' : 'send: []',
    ...frames.flatMap((frame) => listItem(frameLines(frame))).map(indent),
    ...settings({ cuts: cuts?.filter((at) => at <= length), stopAt: stopAt && Math.min(stopAt, length), ...manner }),
  ];
}

function caseLines({ id, about, script, client }: Case): string[] {
  return [
    ...settings({ id, about: about || undefined }),
    ...scriptLines(script),
    'client:',
    ...settings({ ...client }).map(indent),
  ];
}

/** YAML that `readCaseFile` reads as these cases. */
export function formatCaseFile(cases: Case[]): string {
  const lines = cases.flatMap((testCase) => listItem(caseLines(testCase))).map(indent);
  return `cases:\n${lines.join('\n')}\n`;
}
