import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { RELEASED, releasedClients } from '../fixtures/released-cases.ts';
import { clientProblem, connectionProblem, stepsProblem } from '../model/case/case-problems.ts';
import { peerProblem } from '../model/case/legal-frames.ts';
import { wireOf } from '../model/case/wire.ts';
import { obligationsOf } from '../model/obligations/obligations.ts';
import { catalogue } from './catalogue.ts';
import { canCombine, FAMILIES, FEATURES, featurePairClients, MAIN_DRIVERS, pairsMet } from './clients.ts';
import { brokenPins, pinned } from './release.ts';

const cases = catalogue({ slow: true });
const ids = new Set(cases.map(({ id }) => id));
const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const clientOf = ({ id }) => id.split('/')[2].split('+');

it('has 1,500 cases or more, each with its own id of three parts', () => {
  expect(ids.size).toBeGreaterThanOrEqual(1500);
  expect(ids.size).toBe(cases.length);
  expect([...ids].filter((id) => !/^[a-z0-9]+\/[a-z0-9-]+\/[a-z0-9+-]+$/.test(id))).toEqual([]);
});

it('has only cases that the harness can run', () => {
  const problems = cases.map(({ id, script, client }) => [
    id,
    clientProblem(client) ??
      stepsProblem({ script, client }) ??
      connectionProblem({ script, client }) ??
      (script.peer && peerProblem(script)),
  ]);
  expect(problems.filter(([, problem]) => problem)).toEqual([]);
});

it('keeps every released id, with what it sends and what its client does', () => {
  expect(brokenPins(RELEASED, pinned(cases))).toEqual([]);
});

it('has released all of its cases (node scripts/release-cases.js adds them)', () => {
  expect(pinned(cases)).toEqual(RELEASED);
});

it('notices a released case that has changed', () => {
  const [text] = cases;
  const changed = (change) => brokenPins(pinned([text]), pinned([{ ...text, ...change }]));
  expect(changed({ script: { ...text.script, cuts: [1] } })).toEqual(['single/text sends something else']);
  expect(changed({ client: { driver: 'callback', tls: true } })).toEqual(['the client callback does something else']);
  expect(changed({ script: { ...text.script, cuts: [], withHandshake: false } })).toEqual([]);
});

it('crosses a new pair of features by adding clients, and adds none where all have met', () => {
  const released = releasedClients('mixed/every-type');
  expect(featurePairClients(released)).toEqual([]);
  const added = featurePairClients(released.filter((name) => !name.includes('+peek+')));
  expect(added.length).toBeGreaterThan(0);
  expect(added.filter((name) => !name.startsWith('recv'))).toEqual([]);
});

it.each(FAMILIES.map((drivers) => [drivers]))('lets every two client features meet under %o', (drivers) => {
  const met = new Set(
    cases.map(clientOf).flatMap(([driver, ...features]) => (drivers.includes(driver) ? pairsMet(features) : [])),
  );
  const possible = FEATURES.flatMap((a, i) => FEATURES.slice(i + 1).map((b) => [a, b])).filter((pair) =>
    drivers.some((driver) => canCombine(driver, pair)),
  );
  expect(possible.length).toBeGreaterThan(40);
  expect(possible.map((pair) => pair.sort().join()).filter((pair) => !met.has(pair))).toEqual([]);
});

/** What a script has in it, read from the script and not from its name. */
function traitsOf(testCase) {
  const { script } = testCase;
  const { frames, endsIn } = obligationsOf(testCase);
  const cuts = wireOf(script).writeEnds.slice(0, -1);
  const traits = frames.flatMap(({ frame, length, illegal, interrupted, start, payloadStart, end }) => [
    illegal.length > 0 ? 'illegal' : `opcode ${frame.opcode}`,
    length === 0 && 'empty',
    Number(length) > 16384 && 'large',
    Number(length) > 2 ** 32 && 'vast',
    interrupted && 'control frame inside a message',
    cuts.some((at) => at > start && at < payloadStart) && 'cut in a header',
    cuts.some((at) => at > payloadStart && at < end) && `cut in a ${frame.opcode < 8 ? 'data' : 'control'} payload`,
  ]);
  const manner = [
    script.withHandshake && 'with the 101',
    script.end === 'reset' && 'reset',
    script.peer,
    `ends in ${endsIn}`,
  ];
  return new Set([...traits, ...manner].filter(Boolean));
}

it('lets every trait of a script meet every client feature, under every main driver that has it', () => {
  const byScript = new Map(cases.map((testCase) => [testCase.script, testCase]));
  const traits = new Map([...byScript].map(([script, testCase]) => [script, traitsOf(testCase)]));
  const met = new Set(
    cases.flatMap((testCase) =>
      [...traits.get(testCase.script)].map((trait) => `${trait} ${clientOf(testCase).join('+')}`),
    ),
  );
  const allTraits = new Set([...traits.values()].flatMap((each) => [...each]));
  const clients = MAIN_DRIVERS.flatMap((driver) =>
    FEATURES.filter((feature) => canCombine(driver, [feature])).map((feature) => `${driver}+${feature}`),
  );
  expect(allTraits.size).toBeGreaterThan(18);
  expect(
    [...allTraits].flatMap((trait) => clients.map((client) => `${trait} ${client}`)).filter((pair) => !met.has(pair)),
  ).toEqual([]);
});

it("has each script that the map of Autobahn's cases names", () => {
  const scripts = new Set([...ids].map((id) => id.split('/', 2).join('/')));
  const named = read('../docs/autobahn.md').match(/(?<=`)[a-z0-9]+\/[a-z0-9-]+(?=`)/g);
  expect(named.length).toBeGreaterThan(60);
  expect(named.filter((script) => !scripts.has(script))).toEqual([]);
});
