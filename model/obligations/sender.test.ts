import { expect, it } from 'vitest';
import { CONT, part, say } from '../../suites/actions.ts';
import { piecesOf, plannedEffects } from './sender.ts';

const effects = (actions, client = {}) => plannedEffects({ driver: 'recv', actions, ...client });
const textOf = (frame) => Buffer.concat([...piecesOf(frame)]).toString();
const framesOf = (...args) =>
  [...new Set(effects(...args).map(({ frame }) => frame))].map((frame) => [
    frame.opcode,
    frame.fin,
    frame.length,
    textOf(frame),
  ]);
const upload = (action) => ({ ...action, at: 'upload' });
const start = (type, fragsize) => ({ do: 'start-frame', at: 'upload', type, fragsize });

it('gives later fragments the opcode 0, with their type or without, and leaves control frames alone', () => {
  expect(
    framesOf([say('text', 'a', CONT), say('ping', 'p'), say('none', 'b', CONT), say('text', 'c'), say('binary', 'd')]),
  ).toEqual([
    [1, false, 1, 'a'],
    [9, true, 1, 'p'],
    [0, false, 1, 'b'],
    [0, true, 1, 'c'],
    [2, true, 1, 'd'],
  ]);
});

it('joins parts into one frame', () => {
  const actions = [part('text', 'ab', 5), part('text', ''), part('text', 'cde'), say('text', 'f')];
  expect(framesOf(actions)).toEqual([
    [1, true, 5, 'abcde'],
    [1, true, 1, 'f'],
  ]);
  expect(effects(actions).map(({ lacking }) => lacking)).toEqual([3, 3, 0, 0]);
});

it('makes a read a BINARY frame, unless a frame has been started', () => {
  const read = (text) => ({ do: 'send', at: 'upload', payload: { text } });
  expect(framesOf([read('a'), start('text', 2), read('b'), read('c'), read('d')], { driver: 'multi' })).toEqual([
    [2, true, 1, 'a'],
    [1, true, 2, 'bc'],
    [2, true, 1, 'd'],
  ]);
});

it.each([
  ['no type', [say('none', 'a')]],
  ['wrong flags', [say('text', 'a', { flags: 3 })]],
  ['wrong flags', [say('text', 'a', { flags: 1, fragsize: 1 })]],
  ['fragmented control frame', [say('ping', 'a', CONT)]],
  ['long control frame', [say('pong', 125), say('pong', 126)]],
  ['message inside message', [say('text', 'a', CONT), say('binary', 'b')]],
  ['frame inside frame', [part('text', 'a', 2), say('text', 'b')]],
  ['frame inside frame', [start('text', 2), upload(say('text', 'a')), start('text', 1)]],
  ['part of no frame', [part('text', 'a')]],
  ['long first part', [part('text', 'ab', 1)]],
  ['long later part', [part('text', 'a', 2), part('text', 'bc')]],
  ['after CLOSE', [say('close'), say('text', 'a')]],
])('finds "%s" in the last call, and in no other', (misuse, actions) => {
  expect(effects(actions).map((each) => each.misuse)).toEqual([...actions.slice(1).map(() => undefined), misuse]);
});
