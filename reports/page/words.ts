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
