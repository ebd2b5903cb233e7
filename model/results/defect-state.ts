// What a run has shown of one defect in one build. The gates and every report read it, and none works it out again.
// The page imports this file, so it must stay free of Node.

export const DEFECT_STATES = ['present', 'absent', 'untested', 'unclear', 'outside'] as const;

export interface DefectState {
  /** Of the defect, or of a CVE that is outside the suite. */
  id: string;
  cves?: string[];
  /**
   * `present`: a case shows it. `absent`: a case that would show it ran, and nothing speaks against that.
   * `untested`: no such case ran. `unclear`: one ran, and something else that is wrong may hide the defect.
   * `outside`: the suite has no case for it.
   */
  state: (typeof DEFECT_STATES)[number];
  /** For any state but `present` and `absent`. */
  why?: string;
  /** For `unclear`: the failing cases that make it so. */
  failing?: string[];
  /** For `present`: it is partly fixed, since its witness case is free of it. These cases show it. */
  remainsIn?: string[];
}

const WORDS: Record<DefectState['state'], string> = {
  present: 'has it',
  absent: 'free of it',
  untested: 'its cases did not run',
  unclear: 'cannot tell',
  outside: 'outside the suite',
};

export const nameOfState = ({ state, remainsIn }: DefectState): string =>
  remainsIn ? 'has it, partly fixed' : (WORDS[state] ?? state);

/** `its cases did not run (not selected)`. */
export const describeState = (each: DefectState): string => nameOfState(each) + (each.why ? ` (${each.why})` : '');

interface WithStates {
  defectStates?: DefectState[];
}

export function stateOf({ defectStates }: WithStates, id: string): DefectState {
  return defectStates?.find((each) => each.id === id) ?? { id, state: 'untested', why: 'these results do not know it' };
}

/** Each WebSocket CVE with its state in this build, oldest first. */
export function cveStates({ defectStates = [] }: WithStates): (DefectState & { cve: string })[] {
  const rank = (cve: string): string => cve.replace(/\d+$/, (number) => number.padStart(12, '0'));
  return defectStates
    .flatMap((each) => (each.cves ?? []).map((cve) => ({ ...each, cve })))
    .sort((a, b) => (rank(a.cve) < rank(b.cve) ? -1 : 1));
}
