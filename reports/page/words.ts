import type { Defect } from '../../model/results/defect.ts';

export function number(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function isUnfixed({ ranges }: Defect): boolean {
  return ranges.some(({ fixedIn }) => !fixedIn);
}

export function describeRanges({ ranges }: Defect): string {
  const text = ranges.map(({ from, fixedIn }) => `${from}, ${fixedIn ? `fixed in ${fixedIn}` : 'still unfixed'}`);
  return text.length ? `From ${text.join('; again from ')}` : 'Not tied to a release';
}

/** The workaround, and where it stops, if some releases that have the defect cannot follow it. */
export function describeWorkaround({ workaround }: Defect): string {
  if (!workaround) return 'None.';
  return workaround.from ? `${workaround.text} There is none before ${workaround.from}.` : workaround.text;
}
