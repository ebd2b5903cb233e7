// What may stand in a case file. docs/cases.md describes it, and schemas/cases.schema.json is made from it.

import * as z from 'zod';
import type { Action, Handshake, Payload } from '../model/case/case.ts';
import {
  actionShape,
  caseShape,
  clientShape,
  frameShape,
  handshakeShape,
  payloadShape,
  scriptShape,
} from '../model/case/case-shape.ts';
import { DRIVERS } from '../model/case/drivers.ts';
import { toHex } from '../model/case/payload.ts';
import { list, number, object, optional, word } from '../model/case/shape.ts';
import { AWAITED, CASE_LIMITS, FRAME_TYPES } from '../model/case/vocabulary.ts';
import { type Int64, toInt64 } from '../model/trace/int64.ts';
import { Mistake, quoted, type Value } from './document.ts';
import { callFlags } from './flags-field.ts';
import { headerLines } from './header-field.ts';
import { typedHex } from './hex-field.ts';
import {
  alwaysList,
  converted,
  either,
  located,
  readAs,
  someText,
  spelled,
  withOneOf,
  withOwnKeys,
} from './read-shape.ts';
import { hasKey, isWord, readInteger, unexpected, wholeNumber } from './spellings.ts';

const isMap = (value: Value): boolean => value.is === 'map';
const isList = (value: Value): boolean => value.is === 'list';

/** An optional key that people write in a form of its own, with the description of the stored one. */
const like = <T extends z.ZodType>(stored: z.ZodType, typed: T): z.ZodOptional<T> =>
  optional(typed, stored.description ?? '');

function closeBody(code: number, reason = ''): Payload {
  return { hex: code.toString(16).padStart(4, '0') + toHex(new TextEncoder().encode(reason)) };
}

const [textForm, hexForm, sizeForm] = payloadShape.options;
const statusCode = number(0, 65535);

const payloadKeys = object('a payload', {
  text: like(textForm.shape.text, z.string()),
  hex: like(hexForm.shape.hex, typedHex),
  size: sizeForm.shape.size.optional(),
  seed: sizeForm.shape.seed,
  code: optional(statusCode, 'The status code of a close frame.'),
  reason: optional(z.string(), 'With code: the text after it.'),
});

const payloadMapping = converted(
  withOneOf(['text', 'hex', 'size', 'code'], payloadKeys),
  ({ text, hex, size, seed, code, reason }, value): Payload => {
    if (seed !== undefined && size === undefined) throw new Mistake(value, 'seed needs size', 'Remove it.');
    if (reason !== undefined && code === undefined) throw new Mistake(value, 'reason needs code', 'Add a code.');
    if (size !== undefined) return seed === undefined ? { size } : { size, seed };
    if (code !== undefined) return closeBody(code, reason);
    return hex === undefined ? { text: text ?? '' } : { hex };
  },
).meta({ id: 'payload', dependencies: { seed: ['size'], reason: ['code'] } });

const textPayload = converted(z.string(), (typed, value, name): Payload => {
  if (name === 'binary' && /^(0x)?[\da-f]{2}[\da-fx\s,:]*$/i.test(typed)) {
    const remedy = `Write {hex: ${quoted(typed)}} or {text: ${quoted(typed)}}.`;
    throw new Mistake(value, `binary: ${quoted(typed)} can be hex or text`, remedy);
  }
  return { text: typed };
});

const closeCode = spelled(
  z.union([statusCode, someText.meta({ pattern: '^(0x[0-9a-fA-F]+)?$' }), z.null()]),
  (value, name): Payload => {
    if (value.is === 'empty' || (value.is === 'scalar' && value.text === '')) return { text: '' };
    if (value.is === 'scalar' && wholeNumber(value.text) !== undefined)
      return closeBody(readAs(statusCode, value, name));
    throw unexpected(value, name, 'a status code, {code: 1000, reason: bye} or {hex: "03 e8"}');
  },
);

const payload = either(isMap, payloadMapping, textPayload);
const closePayload = either(isMap, payloadMapping, closeCode);

const mask = converted(typedHex, (digits, value, name) => {
  if (digits.length !== 8) throw unexpected(value, name, '4 bytes in hex');
  return digits;
});

const lengthBelow = (limit: bigint): z.ZodType<Int64> =>
  spelled(
    z.any().meta({ type: ['integer', 'string'], minimum: 0, pattern: '^([0-9]+|0x[0-9a-fA-F]+)$' }),
    (value, name) => toInt64(readInteger(value, name, 0, limit - 1n)),
  );

const actionKeys = object('an action', {
  ...actionShape.shape,
  payload: like(actionShape.shape.payload, payload),
  fragsize: like(actionShape.shape.fragsize, lengthBelow(2n ** 63n)),
  flags: like(actionShape.shape.flags, callFlags),
});

/** The payload of the application's CLOSE is written as that of the server's. */
const action = converted(actionKeys, (read, value): Action => {
  if (read.do !== 'send' || read.type !== 'close') return read;
  const given = value.is === 'map' ? value.entries.find(({ key }) => key.toLowerCase() === 'payload') : undefined;
  return { ...read, payload: given ? readAs(closePayload, given.value, 'the payload of a close') : { text: '' } };
});

const typedFrame = (type: string): z.ZodOptional<typeof payload> =>
  optional(payload, `A ${type} frame with this payload.`);

const sendEntry = withOneOf(
  [...FRAME_TYPES, 'opcode', 'hex', 'wait'],
  object('a frame', {
    text: typedFrame('text'),
    binary: typedFrame('binary'),
    continuation: typedFrame('continuation'),
    close: optional(closePayload, 'A close frame with this status code or payload.'),
    ping: typedFrame('ping'),
    pong: typedFrame('pong'),
    ...frameShape.partial().shape,
    payload: optional(payload, 'With opcode: its payload.'),
    hex: optional(typedHex, 'Wire bytes as captured, headers included. Any part of any number of frames.'),
    mask: like(frameShape.shape.mask, mask),
    declared: like(frameShape.shape.declared, lengthBelow(2n ** 64n)),
    wait: optional(
      word(AWAITED),
      'The server sends no more until the client has sent such a frame, is idle, or can send no more.',
    ),
  }),
);

const halt = word(['cut', 'stop-reading', 'flood', 'read-again']).describe(
  'What follows goes in a new write. The server may also stop reading there, flood the client with pings, or read again.',
);
const sendItem = located(either((value) => value.is === 'scalar', halt, sendEntry));

const client = object('a client', {
  ...clientShape.shape,
  driver: list(clientShape.shape.driver, DRIVERS.length).optional(),
  headers: like(clientShape.shape.headers, headerLines),
  actions: like(clientShape.shape.actions, list(action, CASE_LIMITS.actions)),
});

const ID = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.+=@^~-]*(\/[\p{L}\p{M}\p{N}_.+=@^~-]+)*$/u;

const id = converted(
  z
    .string()
    .max(200)
    .regex(/^[^\s*?/-][^\s*?]*$/),
  (typed, value, name) => {
    if (typed.trim().length <= 200 && ID.test(typed.trim())) return typed.trim();
    throw unexpected(value, name, 'a path such as mine/split-ping, of up to 200 letters, digits and _.+=@^~-');
  },
);

const { frames: _, handshake, response, cuts, stopAt, others, ...manner } = scriptShape.shape;

const head = object('a response', {
  ...handshakeShape.shape,
  headers: like(handshakeShape.shape.headers, headerLines),
  extraHeaders: like(handshakeShape.shape.extraHeaders, headerLines),
});
const statusAlone = converted(handshakeShape.shape.status.unwrap(), (status): Handshake => ({ status }));

const scriptKeys = {
  send: alwaysList(sendItem, 3 * CASE_LIMITS.frames).describe('What the server sends, in order.'),
  cuts: like(cuts, located(either(isWord, word(['every']).describe('A new write for each byte.'), cuts.unwrap()))),
  stopAt: like(stopAt, located(stopAt.unwrap())),
  steps: manner.steps,
  response: like(handshake, located(either(isMap, head, either(isWord, response.unwrap(), statusAlone)))),
};

const otherEntry = located(object('a script', scriptKeys)).meta({ id: 'other' });

const caseEntry = located(
  object('a case', {
    id: id.describe('Reads like a path. /DRIVER is added unless the case names one driver.'),
    about: caseShape.shape.about.optional(),
    ...scriptKeys,
    ...manner,
    others: like(others, list(otherEntry, 7)),
    client: optional(located(client), 'What the application does.'),
  }),
);

export type CaseEntry = z.output<typeof caseEntry>;
export type ScriptEntry = z.output<typeof otherEntry>;
export type FrameEntry = z.output<typeof sendEntry>;

const anyCase = withOwnKeys(caseEntry).meta({ id: 'case' });
const caseList = alwaysList(anyCase, CASE_LIMITS.cases);
const wrapped = withOwnKeys(object('a case file', { cases: caseList, $schema: z.string().optional() }));

/** `cases:` with a list, the list alone, or one case alone. */
export const caseDocument: z.ZodType<CaseEntry[]> = either(
  (value) => isList(value) || hasKey(value, 'id') || hasKey(value, 'send'),
  either(
    isList,
    caseList,
    converted(anyCase, (entry) => [entry]),
  ),
  converted(wrapped, ({ cases }) => cases),
);
