// What a run comes to. It is decided once and stored in the results, and the exit status and every report say it.

export const STATUSES = [0, 1, 2, 77] as const;

export interface Reason {
  status: (typeof STATUSES)[number];
  text: string;
  /** For each library, in the order of the results: the ids of the cases that this reason is about. */
  cases?: string[][];
  /** The options with which a run of one of those cases alone exits 1 for this reason. */
  gate?: string[];
  /** The results file whose outcome it was taken over from. */
  from?: string;
}

/** `--strict`, `--require`, and `--require-fixed` or `--has-fix`, as they apply to one library. */
export interface LibraryGates {
  strict?: true;
  require?: string[];
  requireFixed?: string[];
}

export function joinGates(all: (LibraryGates | undefined)[]): LibraryGates | undefined {
  const union = (key: 'require' | 'requireFixed'): string[] => [...new Set(all.flatMap((each) => each?.[key] ?? []))];
  const [require, requireFixed] = [union('require'), union('requireFixed')];
  const gates: LibraryGates = {
    ...(all.some((each) => each?.strict) && { strict: true }),
    ...(require.length > 0 && { require }),
    ...(requireFixed.length > 0 && { requireFixed }),
  };
  return Object.keys(gates).length > 0 ? gates : undefined;
}

export interface Outcome {
  /** The command's exit status: that of `exitStatus`, unless a signal ended the run. */
  status: number;
  reasons: Reason[];
}

/** The first that applies. */
export function exitStatus(reasons: Reason[]): Reason['status'] {
  return ([1, 2, 77] as const).find((status) => reasons.some((reason) => reason.status === status)) ?? 0;
}

/** The reasons that decide the status come first. */
export function inOrder({ reasons }: Outcome): Reason[] {
  return [1, 2, 77, 0].flatMap((status) => reasons.filter((reason) => reason.status === status));
}

/** Gives the function that finds the first reason for which a case makes the run exit 1. */
export function blameFinder({ reasons }: Outcome): (library: number, id: string) => Reason | undefined {
  const blames = reasons
    .filter(({ status }) => status === 1)
    .map((reason) => ({ reason, ids: reason.cases?.map((ids) => new Set(ids)) }));
  return (library, id) => blames.find(({ ids }) => ids?.[library]?.has(id))?.reason;
}
