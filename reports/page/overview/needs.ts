// What a reader can tick, and what they have. Both follow from the model and from the results, and list nothing here.

import { DRIVERS, type Driver, driverName, driversThat } from '../../../model/case/drivers.ts';
import { PROGRAM } from '../../../model/program/program.ts';
import { type Defect, USES, type Use, withImplied } from '../../../model/results/defect.ts';
import type { Build, Report } from '../report.ts';

/** What the reader ticked. With no driver ticked, any may be in use. */
export interface Needs {
  uses: Use[];
  drivers: Driver[];
}

export interface Choices {
  use: Map<Use, string>;
  driver: Map<Driver, string>;
}

/** Results of a later version may name more. A driver that earlier results know nothing of would only look safe. */
export function choicesOf({ defects, cases }: Report): Choices {
  const uses = new Map(Object.entries<string>(USES) as [Use, string][]);
  for (const use of defects.flatMap((defect) => defect.uses)) if (!uses.has(use)) uses.set(use, use);
  const known = new Set([...defects.flatMap(({ drivers }) => drivers), ...cases.map(({ driver }) => driver)]);
  // A program's cases say nothing of how it receives.
  known.delete(PROGRAM);
  const drivers = [
    ...new Set([...driversThat(({ receives }) => receives === 'callback'), ...DRIVERS, ...known]),
  ].filter((driver) => known.has(driver));
  return { use: uses, driver: new Map(drivers.map((driver) => [driver, driverName(driver)])) };
}

/** `unknown` has what the URL names and the report does not know, as `driver=write`. */
export function needsOf(params: URLSearchParams, choices: Choices): Needs & { unknown: string[] } {
  const ticked = <T extends string>(name: keyof Choices, all: Map<T, string>): T[] =>
    [...all.keys()].filter((value) => params.getAll(name).includes(value));
  const unknown = (['use', 'driver'] as const).flatMap((name) => {
    const valid: string[] = [...choices[name].keys()];
    return params.getAll(name).flatMap((value) => (valid.includes(value) ? [] : `${name}=${value}`));
  });
  return { uses: ticked('use', choices.use), drivers: ticked('driver', choices.driver), unknown };
}

export const isBlank = ({ uses, drivers }: Needs): boolean => uses.length + drivers.length === 0;

/** No known defect of any release needs it, so its tick changes no answer. */
export function isHarmless(use: Use, defects: Defect[]): boolean {
  return !withImplied([use]).some((each) => defects.some(({ uses }) => uses.includes(each)));
}

/** The ticks of which no case ran on any of these builds. A use counts only under a driver that is ticked. */
export function ticksNotRun(builds: Build[], { uses, drivers }: Needs): (Use | Driver)[] {
  const ran = builds.flatMap(({ exercised = {} }) => Object.entries(exercised));
  const underTicked = ran.filter(([driver]) => drivers.length === 0 || drivers.some((each) => each === driver));
  return [
    ...uses.filter((use) => !underTicked.some(([, met]) => met.includes(use))),
    ...drivers.filter((driver) => !ran.some(([name]) => name === driver)),
  ];
}
