// What sets some failing cases apart from the others that ran.
import type { Case } from '../../model/case/case.ts';
import { counted } from '../../model/text/printable.ts';
import { circumstancesOf, frameKinds } from './traits.ts';

const MOST_TRAITS = 3;
/** A trait is worth telling if it rules out this share of the cases that did not fail. */
const TELLING = 0.25;

export interface Failing {
  testCase: Case;
  /** The first frame that is wrong. */
  frame?: number;
}

const traitsByCase = new WeakMap<Case, Set<string>>();

function traitsOf(testCase: Case): Set<string> {
  const traits =
    traitsByCase.get(testCase) ??
    new Set([
      ...frameKinds(testCase)
        .flat()
        .map((kind) => `with ${kind}`),
      ...circumstancesOf(testCase),
    ]);
  traitsByCase.set(testCase, traits);
  return traits;
}

/** `with a PONG frame` says more as `at …` or `after …`, where every failure stands so to such a frame. */
function placed(trait: string, failing: Failing[]): string {
  const kind = trait.replace(/^with /, '');
  const holds = (among: (kinds: string[][], frame: number) => string[][]): boolean =>
    failing.every(
      ({ testCase, frame = -1 }) => frame >= 0 && among(frameKinds(testCase), frame).some((own) => own.includes(kind)),
    );
  if (holds((kinds, frame) => kinds.slice(frame, frame + 1))) return `at ${kind}`;
  return holds((kinds, frame) => kinds.slice(0, frame)) ? `after ${kind}` : trait;
}

const isOfFrame = (trait: string): boolean => /^with an? .*(frame|fragment|message|bit)/.test(trait);

const driversOf = (cases: Case[]): string[] => [...new Set(cases.map(({ client }) => client.driver))];

/** Such as `only after a PONG inside a message; every driver`. `ran` are all the cases that were judged. */
export function describeInCommon(failing: Failing[], ran: Case[]): string {
  const cases = new Set(failing.map(({ testCase }) => testCase));
  const all = [...cases];
  let shared = [...(all[0] ? traitsOf(all[0]) : [])].filter((trait) => all.every((each) => traitsOf(each).has(trait)));
  const chosen: string[] = [];
  let others = ran.filter((testCase) => !cases.has(testCase));
  while (chosen.length < MOST_TRAITS && others.length > 0) {
    const [best] = shared
      .map((trait) => ({ trait, left: others.filter((testCase) => traitsOf(testCase).has(trait)) }))
      .sort((a, b) => a.left.length - b.left.length);
    if (!best || best.left.length > others.length * (1 - TELLING)) break;
    chosen.push(best.trait);
    others = best.left;
    // In a group of a few scripts, their other frames are common to all by chance.
    if (isOfFrame(best.trait)) shared = shared.filter((trait) => !isOfFrame(trait) || placed(trait, failing) !== trait);
  }
  const drivers = driversOf(all);
  const spared = driversOf(others).filter((driver) => !drivers.includes(driver));
  const isEvery = driversOf(ran).length === drivers.length && drivers.length > 1;
  const alike = others.filter(({ client }) => drivers.includes(client.driver)).length;
  return [
    ...(chosen.length > 0 ? [`only ${chosen.map((trait) => placed(trait, failing)).join(' and ')}`] : []),
    isEvery ? 'every driver' : `${spared.length > 0 ? 'only ' : ''}under ${drivers.join(', ')}`,
    ...(chosen.length > 0
      ? [
          alike > 0
            ? `${counted(alike, 'other such case does', 'other such cases do')} not show it`
            : 'in every such case',
        ]
      : []),
  ].join('; ');
}
