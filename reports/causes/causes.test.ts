import { expect, test } from 'vitest';
import { OPCODE } from '../../model/case/case.ts';
import { catalogue } from '../../suites/catalogue.ts';
import { failed, passed, resultsOf, sampleLibrary, sampleResults, violation } from '../../testing/sample-results.ts';
import { noColour, renderTerminal } from '../terminal/summary.ts';
import { causesOf } from './causes.ts';

const cases = catalogue();

/** The catalogue on a library that gets this frame of each case wrong, or none for -1. */
function resultsWith(wrongFrame) {
  const results = cases.map((testCase) => {
    const frame = wrongFrame(testCase);
    return frame < 0 ? passed(testCase.id) : failed(testCase.id, violation({ frame }));
  });
  return sampleResults([sampleLibrary(results)], { cases });
}

function afterPongInMessage({ script: { frames } }) {
  const isOpen = (at) => frames.slice(0, at).findLast(({ opcode }) => opcode < OPCODE.close)?.fin === false;
  const pong = frames.findIndex(({ opcode }, at) => opcode === OPCODE.pong && isOpen(at));
  return pong < 0 ? -1 : pong + 1;
}

const emptyFrame = ({ script }) => script.frames.findIndex(({ payload }) => payload.text === '');

test.each([
  [
    afterPongInMessage,
    /^only after a PONG inside a message; (every driver|under callback, multi, recv.*); in every such case$/,
  ],
  [
    (each) => (each.client.tls && each.client.driver === 'recv' ? emptyFrame(each) : -1),
    /^only (at an empty frame and over TLS|over TLS and at an empty frame).*; only under recv;/,
  ],
  [() => 0, /^every driver$/],
])('says what a group has in common (%#)', (wrongFrame, expected) => {
  expect(causesOf(resultsWith(wrongFrame)).map((cause) => cause.inCommon())).toEqual([expect.stringMatching(expected)]);
});

test('one mistake is printed once, by its smallest case', () => {
  const results = resultsWith(afterPongInMessage);
  results.libraries[0].results.reverse();
  const [id, ...others] = renderTerminal(results, noColour).match(/(?<=^FAIL )\S+/gm);
  const { script, client } = cases.find((each) => each.id === id);
  const fewest = Math.min(
    ...cases.filter((each) => afterPongInMessage(each) >= 0).map((each) => each.script.frames.length),
  );
  expect([others, script.frames.length, Object.keys(client)]).toEqual([[], fewest, ['driver']]);
});

test('rules, deaths and defects that came back are causes of their own', () => {
  const dying = (id, detail) => ({ ...failed(id), trace: { transfers: [], death: { kind: 'crash', detail } } });
  const back = (id, ...outOfRange) => ({ ...failed(id, violation({ rule: 'old' })), outOfRange });
  const results = resultsOf(
    failed('t/a'),
    { ...failed('t/b'), outOfRange: ['lookalike'] },
    dying('t/c', 'here'),
    dying('t/d', 'there'),
    back('t/e', 'x'),
    back('t/f', 'x', 'y'),
  );
  expect(causesOf(results).map(({ name, failures }) => `${name} ${failures.length}`)).toEqual([
    'type (flags) 2',
    'crash: here 1',
    'crash: there 1',
    'x 1',
    'y 1',
  ]);
});

test('a violation is printed once, with each rule that it breaks', () => {
  const text = renderTerminal(
    resultsOf(failed('t/a', violation(), violation({ rule: 'other' }), violation({ event: 2 }))),
    noColour,
  );
  expect([text.match(/expected TEXT/g).length, text.match(/^ {2}rule/gm).length]).toEqual([1, 2]);
});
