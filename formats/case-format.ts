// What may stand in a case file. docs/cases.md describes it, and schemas/cases.schema.json is made from it.

import type { ZodType } from 'zod';
import { type Action, AWAITED, CASE_LIMITS, FRAME_TYPES, type Handshake, type Payload } from '../model/case/case.ts';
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
import { toInt64 } from '../model/trace/int64.ts';
import { Mistake, quoted, type Value } from './document.ts';
import {
  bigInteger,
  converted,
  described,
  either,
  type Field,
  hasKey,
  integer,
  list,
  located,
  mapping,
  oneOrMore,
  type Read,
  type Schema,
  text,
  unexpected,
  wholeNumber,
  withOneOf,
  withOwnKeys,
  word,
} from './fields.ts';
import { callFlags } from './flags-field.ts';
import { headerLines } from './header-field.ts';
import { hex } from './hex-field.ts';
import { describedAs, isWord, type Spellings, typed, typedKeys } from './typed.ts';

const isMap = (value: Value): boolean => value.is === 'map';
const [textForm, hexForm, sizeForm] = payloadShape.options;

const payloadForms = mapping('a payload', {
  ...typedKeys(textForm),
  hex: describedAs(hexForm.shape.hex, hex),
  ...typedKeys(sizeForm),
  code: described('The status code of a close frame.', integer(0, 65535)),
  reason: described('With code: the text after it.', text),
});

const payloadMapping = converted(
  withOneOf(['text', 'hex', 'size', 'code'], {
    ...payloadForms,
    schema: { ...payloadForms.schema, dependencies: { seed: ['size'], reason: ['code'] } },
  }),
  ({ text, hex, size, seed, code, reason }, value): Payload => {
    if (seed !== undefined && size === undefined) throw new Mistake(value, 'seed needs size', 'Remove it.');
    if (reason !== undefined && code === undefined) throw new Mistake(value, 'reason needs code', 'Add a code.');
    if (size !== undefined) return seed === undefined ? { size } : { size, seed };
    if (code !== undefined) return closeBody(code, reason);
    return hex === undefined ? { text: text ?? '' } : { hex };
  },
);

function closeBody(code: number, reason = ''): Payload {
  return { hex: code.toString(16).padStart(4, '0') + toHex(new TextEncoder().encode(reason)) };
}

const textPayload = converted(text, (typed, value, name): Payload => {
  if (name === 'binary' && /^(0x)?[\da-f]{2}[\da-fx\s,:]*$/i.test(typed)) {
    const remedy = `Write {hex: ${quoted(typed)}} or {text: ${quoted(typed)}}.`;
    throw new Mistake(value, `binary: ${quoted(typed)} can be hex or text`, remedy);
  }
  return { text: typed };
});

const closeCode: Field<Payload> = {
  read(value, name) {
    if (value.is === 'empty' || (value.is === 'scalar' && value.text === '')) return { text: '' };
    if (value.is === 'scalar' && wholeNumber(value.text) !== undefined)
      return closeBody(integer(0, 65535).read(value, name));
    throw unexpected(value, name, 'a status code, {code: 1000, reason: bye} or {hex: "03 e8"}');
  },
  schema: { type: ['integer', 'string', 'null'], minimum: 0, maximum: 65535, pattern: '^(0x[0-9a-fA-F]+)?$' },
};

/** The schema holds the payload's forms once. */
const payloadReference = { ...payloadMapping, schema: { $ref: '#/definitions/payload' } };
const payload = either(isMap, payloadReference, textPayload);

const closePayload = either(isMap, payloadReference, closeCode);

const mask = converted(hex, (digits, value, name) => {
  if (digits.length !== 8) throw unexpected(value, name, '4 bytes in hex');
  return digits;
});

const spellings: Spellings = new Map<ZodType, Field<unknown>>([
  [payloadShape, payload],
  [frameShape.shape.mask, mask],
  [frameShape.shape.declared, converted(bigInteger(0n, 2n ** 64n - 1n), toInt64)],
  [actionShape.shape.fragsize, converted(bigInteger(0n, 2n ** 63n - 1n), toInt64)],
  [actionShape.shape.flags, callFlags],
  [handshakeShape.shape.headers.unwrap(), headerLines],
]);

/** The payload of the application's CLOSE is written as that of the server's. */
const action = converted(typed(actionShape, spellings), (read, value): Action => {
  if (read.do !== 'send' || read.type !== 'close') return read;
  const given = value.is === 'map' ? value.entries.find(({ key }) => key.toLowerCase() === 'payload') : undefined;
  return { ...read, payload: given ? closePayload.read(given.value, 'the payload of a close') : { text: '' } };
});
spellings.set(actionShape, action);

const { opcode, payload: anyPayload, ...header } = typedKeys(frameShape, spellings);
const typedFrame = (type: string): Field<Payload> => described(`A ${type} frame with this payload.`, payload);

const sendEntry = withOneOf(
  [...FRAME_TYPES, 'opcode', 'hex', 'wait'],
  mapping('a frame', {
    text: typedFrame('text'),
    binary: typedFrame('binary'),
    continuation: typedFrame('continuation'),
    close: described('A close frame with this status code or payload.', closePayload),
    ping: typedFrame('ping'),
    pong: typedFrame('pong'),
    opcode,
    payload: described('With opcode: its payload.', anyPayload),
    hex: described('Wire bytes as captured, headers included. Any part of any number of frames.', hex),
    ...header,
    wait: described(
      'The server sends no more until the client has sent such a frame, is idle, or can send no more.',
      word(AWAITED),
    ),
  }),
);

const halt = described(
  'What follows goes in a new write. The server may also stop reading there, flood the client with pings, or read again.',
  word(['cut', 'stop-reading', 'flood', 'read-again']),
);
const sendItem = located(either((value) => value.is === 'scalar', halt, sendEntry));

const { driver, ...options } = typedKeys(clientShape, spellings);
const client = mapping('a client', { driver: oneOrMore(driver, DRIVERS.length), ...options });

const ID = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.+=@^~-]*(\/[\p{L}\p{M}\p{N}_.+=@^~-]+)*$/u;

const id: Field<string> = {
  read(value, name) {
    const typed = text.read(value, name).trim();
    if (typed.length <= 200 && ID.test(typed)) return typed;
    throw unexpected(value, name, 'a path such as mine/split-ping, of up to 200 letters, digits and _.+=@^~-');
  },
  schema: { type: ['string', 'number'], maxLength: 200, pattern: '^[^\\s*?/-][^\\s*?]*$' },
};

const { frames: _, handshake: __, response, cuts, stopAt, ...manner } = typedKeys(scriptShape, spellings);

const head = described('The head of the response, where it is not the usual one.', typed(handshakeShape, spellings));
const statusAlone = converted(typedKeys(handshakeShape, spellings).status, (status): Handshake => ({ status }));

const caseEntry = located(
  mapping(
    'a case',
    {
      id: described('Reads like a path. /DRIVER is added unless the case names one driver.', id),
      about: typed(caseShape.shape.about),
      send: described('What the server sends, in order.', list(sendItem, 3 * CASE_LIMITS.frames)),
      cuts: located(either(isWord, described('A new write for each byte.', word(['every'])), cuts)),
      stopAt: located(stopAt),
      ...manner,
      response: located(either(isMap, head, either(isWord, response, statusAlone))),
      client: described('What the application does.', located(client)),
    },
    ['id', 'send'],
  ),
);

export type CaseEntry = Read<typeof caseEntry>;
export type FrameEntry = Read<typeof sendEntry>;

const caseReference = { ...caseEntry, schema: { $ref: '#/definitions/case' } };
const caseList = list(caseReference, CASE_LIMITS.cases);
const wrapped = converted(
  withOwnKeys(mapping('a case file', { cases: caseList, $schema: text }, ['cases'])),
  ({ cases }) => cases,
);
const oneCase = converted({ ...withOwnKeys(caseEntry), schema: { $ref: '#/definitions/case' } }, (entry) => [entry]);

/** `cases:` with a list, the list alone, or one case alone. */
export const caseDocument: Field<CaseEntry[]> = either(
  (value) => value.is === 'list' || hasKey(value, 'id') || hasKey(value, 'send'),
  either((value) => value.is === 'list', caseList, oneCase),
  wrapped,
);

export function caseFileSchema(): Schema {
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'curl-ws-conformance case file',
    ...caseDocument.schema,
    definitions: { case: withOwnKeys(caseEntry).schema, payload: payloadMapping.schema },
  };
}
