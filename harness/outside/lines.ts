// The lines of the protocol, as docs/bindings.md describes them.

import type { Case } from '../../model/case/case.ts';
import { DRIVERS } from '../../model/case/drivers.ts';
import { payloadBytes } from '../../model/case/payload.ts';
import { isProgramCase, type Outgoing } from '../../model/program/program.ts';
import { CHUNK_OPTIONS, outgoingOf } from '../../model/program/program-cases.ts';
import { type Int64, toInt64 } from '../../model/trace/int64.ts';
import type { Declaration } from '../../model/trace/program-events.ts';
import type { WsRecord } from '../../model/trace/trace.ts';

/** Says what is wrong with a line, in words that follow "the line …". */
export class BadLine extends Error {}

export interface Greeting {
  version: string;
  name?: string;
  /** Its TLS back end, if it takes wss. */
  tls?: string;
  hasWebSocket: boolean;
  declaration: Declaration;
  /** Only of a bridge: its process, what curl_version gives, and what its libcurl was built for. */
  bridge?: { pid: number; versionString: string; host: string };
}

export type Report =
  | { is: 'message'; type: 'text' | 'binary'; bytes: Buffer }
  | { is: 'close'; code: number | null; bytes: Buffer }
  | { is: 'chunk'; bytes: Buffer; record: WsRecord | null; peek: boolean; failed: boolean }
  | { is: 'again' }
  | { is: 'end'; error: string | null; code: number }
  /** It has no key that we know. */
  | { is: 'other' };

type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is Fields => typeof value === 'object' && !!value && !Array.isArray(value);
const isText = (value: unknown): value is string => typeof value === 'string';
const isFlag = (value: unknown): value is boolean => typeof value === 'boolean';
const isWhole = (value: unknown): value is number => Number.isSafeInteger(value);
const isSize = (value: unknown): value is number => isWhole(value) && value > 0;
const isTexts = (value: unknown): value is string[] => Array.isArray(value) && value.every(isText);

function fieldsOf(line: string): Fields {
  try {
    const value: unknown = JSON.parse(line);
    if (isObject(value)) return value;
  } catch {
    // Reported below, like any other value that is no object.
  }
  throw new BadLine('is not a JSON object');
}

function needed<T>(fields: Fields, key: string, fits: (value: unknown) => value is T, what: string): T {
  const value = fields[key];
  if (fits(value)) return value;
  throw new BadLine(`needs "${key}" to be ${what}`);
}

const optional = <T>(fields: Fields, key: string, fits: (value: unknown) => value is T, what: string): T | undefined =>
  (fields[key] ?? undefined) === undefined ? undefined : needed(fields, key, fits, what);

export function readGreeting(line: string): Greeting {
  const fields = fieldsOf(line);
  const aVersion = 'the version of libcurl, such as "8.21.0"';
  const version = /^(?:libcurl\/)?(\d{1,4}\.\d{1,4}\S{0,40})/.exec(needed(fields, 'libcurl', isText, aVersion))?.[1];
  if (!version) throw new BadLine(`needs "libcurl" to be ${aVersion}`);
  const flag = (key: string): boolean | undefined => optional(fields, key, isFlag, 'true or false');
  const list = (key: string, known: string[]): string[] | undefined =>
    optional(fields, key, isTexts, 'a list of strings')?.filter((word) => known.includes(word));
  const declaration: Declaration = {
    drivers: list('drivers', DRIVERS),
    sends: list('sends', ['ping', 'pong', 'close']),
    reportsClose: flag('reportsClose'),
    ownPongs: flag('ownPongs'),
    maxMessage: optional(fields, 'maxMessage', isSize, 'a number of bytes'),
    bufferSize: optional(fields, 'bufferSize', isSize, 'a number of bytes'),
    chunks: flag('chunks'),
    options: list('options', CHUNK_OPTIONS),
  };
  if ((declaration.chunks || declaration.drivers) && !declaration.drivers?.length) {
    throw new BadLine(`needs "drivers" to list some of ${DRIVERS.join(', ')}`);
  }
  const tls = isFlag(fields.tls) ? fields.tls && 'unnamed' : optional(fields, 'tls', isText, 'true, or a name');
  return {
    version,
    name: optional(fields, 'name', isText, 'a string')?.slice(0, 200),
    tls: tls ? tls.slice(0, 200) : undefined,
    bridge: flag('bridge')
      ? {
          pid: needed(fields, 'pid', isSize, 'a process id'),
          versionString: needed(fields, 'version', isText, 'the text of curl_version()').slice(0, 1000),
          host: needed(fields, 'host', isText, 'the host of curl_version_info()').slice(0, 200),
        }
      : undefined,
    hasWebSocket: flag('websocket') ?? true,
    declaration: JSON.parse(JSON.stringify(declaration)) as Declaration,
  };
}

function bytesIn(fields: Fields, key: string): Buffer {
  const text = needed(fields, key, isText, 'a string in base64');
  // Node's decoder passes over what is not base64. Some encoders wrap their lines.
  if (/[^\w+/=\r\n-]/.test(text)) throw new BadLine(`needs "${key}" to be a string in base64`);
  return Buffer.from(text, 'base64');
}

function recordIn(fields: Fields): WsRecord | null {
  const record = optional(fields, 'record', isObject, 'an object or null');
  if (!record) return null;
  const is64 = (value: unknown): value is string | number =>
    isWhole(value) || (isText(value) && /^-?\d{1,20}$/.test(value));
  const long = (key: string): Int64 => toInt64(BigInt(needed(record, key, is64, 'a number, as a string above 2^53')));
  return {
    age: needed(record, 'age', isWhole, 'a number'),
    flags: needed(record, 'flags', isWhole, 'a number'),
    offset: long('offset'),
    bytesleft: long('bytesleft'),
    len: record.len === undefined ? undefined : long('len'),
  };
}

export function readReport(line: string, { chunks, reportsClose }: Declaration): Report {
  const fields = fieldsOf(line);
  if ('end' in fields) {
    const error = optional(fields, 'end', isText, 'null, or the error as a string') ?? null;
    return { is: 'end', error, code: chunks ? needed(fields, 'code', isWhole, "libcurl's result code") : 0 };
  }
  if (chunks) {
    if (!('chunk' in fields)) return { is: fields.again ? 'again' : 'other' };
    const [peek, failed] = [fields.peek === true, fields.failed === true];
    return { is: 'chunk', bytes: bytesIn(fields, 'chunk'), record: recordIn(fields), peek, failed };
  }
  const { type } = fields;
  if (type === 'text' || type === 'binary') return { is: 'message', type, bytes: bytesIn(fields, 'base64') };
  if (type === 'close' && reportsClose) {
    return {
      is: 'close',
      code: optional(fields, 'code', isWhole, 'a number') ?? null,
      bytes: bytesIn(fields, 'base64'),
    };
  }
  if (type === undefined && !('base64' in fields)) return { is: 'other' };
  throw new BadLine(`needs "type" to be "text" or "binary"${type === 'close' ? ', or "reportsClose" declared' : ''}`);
}

function sendOrder({ type, payload }: Outgoing): object {
  const bytes = Buffer.from(payloadBytes(payload));
  if (type !== 'close') return { type, base64: bytes.toString('base64') };
  return { type, code: bytes.length < 2 ? null : bytes.readUInt16BE(), base64: bytes.toString('base64', 2) };
}

/** The line that starts a case. */
export function orderFor(testCase: Case, url: string): string {
  const send = outgoingOf(testCase.client).map(sendOrder);
  const { tls: _, ...options } = testCase.client;
  return `${JSON.stringify(isProgramCase(testCase) ? { url, ...(send.length && { send }) } : { url, ...options })}\n`;
}
