import { expect, test } from 'vitest';
import { programProblem } from '../model/program/program-cases.ts';
import { catalogue } from '../suites/catalogue.ts';
import { programCases } from './list.ts';
import { contentOf } from './serve.ts';

const named = (id) => catalogue().find((each) => each.id === id);

test('a program that reports messages can run each case that it gets', () => {
  const problems = programCases().flatMap((each) => programProblem(each, { sends: ['ping', 'pong', 'close'] }) ?? []);
  expect(problems).toEqual([]);
});

test.each([
  ['single/text/recv', undefined],
  ['loops/closed-during-pause/socket+pause-0', 'does not declare the driver socket'],
  ['upgrades/wrong-accept/recv', 'no script with handshake'],
  ['upgrades/own-version/recv', 'does not take the option headers'],
  ['upgrades/proxy/recv', 'does not take the option proxy'],
  ['unconnected/after/recv', 'does not take the option actions'],
  ['sending/parts/recv', 'no script with a wait for idle'],
  ['pressure/flood-of-pings/recv', 'no script with flood'],
])('a program that reports chunks, and %s', (id, problem) => {
  const found = programProblem(named(id), { chunks: true, drivers: ['callback', 'multi', 'recv'] });
  expect(found).toEqual(problem && expect.stringContaining(problem));
});

test('no message is listed behind a 101 that must be refused', () => {
  expect(contentOf(named('upgrades/wrong-accept/recv'))).toMatchObject({ messages: [], ending: 'error' });
  expect(contentOf(named('upgrades/offered-subprotocol/recv'))).toMatchObject({
    messages: [{ type: 'text' }, { type: 'binary' }],
    ending: 'clean',
    headers: ['Sec-WebSocket-Protocol: other, chat'],
  });
});
