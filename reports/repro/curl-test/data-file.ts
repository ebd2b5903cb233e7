// The file tests/data/testN: what sws replies, and what runtests.pl compares.

import { isRaw, schemeOf } from '../../../model/case/case.ts';
import { ACCEPT, responseHead } from '../../../model/case/handshake.ts';
import { payloadSize, toHex } from '../../../model/case/payload.ts';
import { RAW_MASK } from '../../../model/case/sending.ts';
import { wireOf } from '../../../model/case/wire.ts';
import { UserError } from '../../../model/errors.ts';
import { FILLER, ownFrameParts, type Part, payloadPart, wireParts } from '../bytes.ts';
import { type Code, commentText, linesOf } from '../c-text.ts';
import { knownAccept } from '../output.ts';
import { WRITE_DELAY_MS, WRITE_SIZE } from './sws.ts';
import type { TestPlan } from './test-plan.ts';

/** curl's tools act on these even where %hex has spelled them. */
const UNSPELLABLE = /%\w{3,}\[|%include|%%\w+%%|(?:^|\n)\s*<|sws(?:close|bounce)/i;
/** runtests.pl refuses a test with a longer one. */
const LONGEST_NAME = 70;
const NOT_PLAIN = /[^ -~]|[%<>&]/;

const latin1 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('latin1');
const asRun = (text: string): Part => ({ bytes: Buffer.from(text, 'latin1') });

function spellPart(part: Part): string {
  if ('filler' in part) {
    return `%repeat[${Math.floor(part.filler / FILLER.length)} x ${FILLER}]%${FILLER.slice(0, part.filler % FILLER.length)}`;
  }
  const text = latin1(part.bytes);
  const isPlain = !text || !(part.asHex || NOT_PLAIN.test(text));
  return isPlain ? text : `%hex[${toHex(part.bytes).replace(/../g, '%$&')}]hex%`;
}

/** One line of a section that stands for exactly these bytes. */
function spell(parts: Part[]): string {
  const [found] =
    UNSPELLABLE.exec(parts.map((part) => ('filler' in part ? FILLER : latin1(part.bytes))).join('')) ?? [];
  if (found) {
    throw new UserError(
      `curl's test tools would take ${JSON.stringify(found)} in this case for a command`,
      'Give the case a payload or a header without that text.',
    );
  }
  return parts.map(spellPart).join('').replace(/ $/, '%SP');
}

/** A header of the right length moves the ends of sws's writes to where the case wants them. */
function headOf({ testCase: { script, client }, firstCut }: TestPlan): string[] {
  const head = responseHead(script, client.headers ?? []).replaceAll(ACCEPT, knownAccept(client));
  const name = 'Padding: ';
  const excess = (head.length + name.length + '\r\n'.length + (firstCut ?? 0)) % WRITE_SIZE;
  const padding = firstCut === undefined ? [] : [name + '-'.repeat(WRITE_SIZE - excess)];
  return [...head.split('\r\n').slice(0, -2), ...padding, ''].map((line) => `${spell([asRun(line)])}%CR`);
}

const section = (tag: string, body: Code, attributes = ''): Code => [`<${tag}${attributes}>`, body, `</${tag}>`];

/** The lines that print_chunk() of c/libtest.c prints. */
function stdoutOf({ testCase, isUnframed, certain }: TestPlan): string[] {
  if (isUnframed) return [spell([...wireParts(wireOf(testCase.script)), asRun('end')])];
  const lines = certain
    .filter(({ answered }) => !answered)
    .map(({ flags, length, frame }) => spell([asRun(`flags ${flags}, ${length} bytes: `), payloadPart(frame.payload)]));
  return [...lines, 'end'];
}

function protocolOf({ testCase: { client }, heard }: TestPlan): Code {
  const pong = heard.length === 2 ? heard[1] : undefined;
  const mask = isRaw(client) ? RAW_MASK : '00000000';
  const parts = heard.flatMap(({ first, payload }) =>
    ownFrameParts({ opcode: first & 15, fin: first >= 0x80, payload, mask }),
  );
  return [
    '# The frames that the client sends, after a request that is not compared',
    section('protocol', ['GET /%TESTNUMBER HTTP/1.1', spell(parts)], ' nonewline="yes"'),
    section('strip', ['^GET /', '^[\\w-]+:.*\\r$', '^\\s*$']),
    // A slow client reads two writes at once, and may then answer the ping before it sends its own frame.
    pong?.first === 0x8a && section('strippart', `s/^(\\x8a.{${5 + payloadSize(pong.payload)}})(.+)/$2$1/s`),
  ];
}

export function renderDataFile(plan: TestPlan, name: string): string {
  const { testCase, firstCut, has } = plan;
  const wire = spell(wireParts(wireOf(testCase.script)));
  const paragraphs: Code[] = [
    [
      '<?xml version="1.0" encoding="US-ASCII"?>',
      '<testcase>',
      section('info', section('keywords', ['WebSockets', 'libtest'])),
    ],
    section('reply', [
      firstCut !== undefined &&
        `# Padded so that a write of ${WRITE_SIZE} bytes ends ${firstCut} bytes after the headers`,
      section('servercmd', ['upgrade', firstCut !== undefined && `writedelay: ${WRITE_DELAY_MS}`]),
      section('data', [headOf(plan), wire], ` nocheck="yes"${wire ? ' nonewline="yes"' : ''}`),
    ]),
    section('client', [
      section('name', `ws: ${commentText(name).replace(/[%<>&]/g, '_')}`.slice(0, LONGEST_NAME)),
      section('features', [has('wire') && 'Debug', 'ws']),
      section('server', 'http'),
      has('wire') && section('setenv', 'CURL_WS_FORCE_ZERO_MASK=1'),
      section('command', `${schemeOf(testCase)}://%HOSTIP:%HTTPPORT/%TESTNUMBER`),
    ]),
    [
      section('verify', [
        has('wire') && protocolOf(plan),
        has('chunks') && section('stdout', stdoutOf(plan)),
        section('errorcode', '0'),
      ]),
      '</testcase>',
    ],
  ];
  return `${paragraphs.map((each) => linesOf(each).join('\n')).join('\n\n')}\n`;
}
