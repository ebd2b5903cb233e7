import { crc32 } from 'node:zlib';
import { run } from '../../api/run.ts';
import type { Case } from '../../model/case/case.ts';
import { fillsSocket } from '../../model/case/conversation.ts';
import type { Result } from '../../model/results/results.ts';
import { releaseLibrary } from '../releases.ts';
import type { Fault } from './plants.ts';
import type { Layer } from './trial.ts';

export interface Survey {
  /** The results with nothing planted. */
  results: Result[];
  /** For each plant, the cases in which it would fire. In any other case the layer does nothing. */
  reach: Map<string, Case[]>;
  /** The rules that each case puts to the test. */
  tested: Map<Case, Set<string>>;
}

export type Detection =
  | { is: 'caught'; by: string }
  | { is: 'never-fired' }
  /** `instead` lists the other rules that reported it. */
  | { is: 'missed'; tried: number; instead: string[] };

export const isWrong = ({ verdict }: Result): boolean => verdict === 'fail' || verdict === 'error';

/** The rules that a result breaks in a way that no known defect predicts. */
export const unexplained = ({ violations = [] }: Result): string[] =>
  violations.filter(({ defect }) => !defect).map(({ rule }) => rule);

/** A fixed order in which any stretch mixes topics and clients. */
export const shuffled = (cases: Case[]): Case[] => cases.toSorted((a, b) => crc32(a.id) - crc32(b.id));

export async function survey(layer: Layer, cases: Case[]): Promise<Survey> {
  const found: Survey = { results: [], reach: new Map(), tested: new Map() };
  for (const testCase of shuffled(cases)) {
    const { results, fired, tested } = await layer.tryPlant('survey', [testCase]);
    found.tested.set(testCase, tested);
    found.results.push(...results);
    // A case that fails by itself proves nothing about a plant.
    if (results.some(isWrong)) continue;
    for (const id of fired) found.reach.get(id)?.push(testCase) ?? found.reach.set(id, [testCase]);
  }
  return found;
}

/** Plants a fault, and runs the cases that reach it until one fails by the fault's own rule. */
export async function detect(layer: Layer, { reach, tested }: Survey, { id, rule }: Fault): Promise<Detection> {
  // The likeliest cases come first, and those that fill a socket, which take longest, last among them.
  const rank = (testCase: Case): number =>
    (tested.get(testCase)?.has(rule) ? 0 : 2) + Number(fillsSocket(testCase.script));
  const cases = reach.get(id)?.toSorted((a, b) => rank(a) - rank(b));
  if (!cases) return { is: 'never-fired' };
  const catches = (result: Result): boolean => result.verdict === 'fail' && unexplained(result).includes(rule);
  const { results } = await layer.tryPlant(id, cases, catches);
  const by = results.find(catches)?.id;
  if (by) return { is: 'caught', by };
  return { is: 'missed', tried: results.length, instead: [...new Set(results.flatMap(unexplained))] };
}

const describeWrong = (result: Result): string =>
  `${result.id}: ${result.reason ?? [...new Set(unexplained(result))].join(', ')}`;

/** The cases that fail with nothing planted, or whose verdict is not that of the bare library. */
export async function distortions(release: string, { results }: Survey, cases: Case[]): Promise<string[]> {
  const { libraries } = await run({ targets: [await releaseLibrary(release)], cases, jobs: 1 });
  const bare = new Map(libraries[0]?.results.map(({ id, verdict }) => [id, verdict]));
  return results.flatMap((result) => {
    const verdict = bare.get(result.id) ?? result.verdict;
    if (verdict !== result.verdict) return [`${result.id}: ${result.verdict}, but ${verdict} on the bare library`];
    return isWrong(result) ? [describeWrong(result)] : [];
  });
}

/** Makes a legal change in these cases, and gives those that it makes fail. */
export async function falseAlarms(layer: Layer, id: string, cases: Case[]): Promise<string[]> {
  const { results, fired } = await layer.tryPlant(id, cases);
  return fired.has(id) ? results.filter(isWrong).map(describeWrong) : ['it never fired, so it proves nothing'];
}
