// Long runs of lines that say the same, as the terminal and the page fold them.
import type { TraceEvent } from '../trace/trace.ts';

/** A shorter run takes no more room than its fold. */
const SHORTEST_RUN = 5;

export interface Foldable {
  event?: TraceEvent;
  text: string;
  /** Something is wrong here, so it is always shown. */
  isMarked: boolean;
}

const maskOf = ({ event }: Foldable): number => (event?.is === 'heard' ? (event.mask ?? Number.NaN) : 0);

/** The client's frames are alike apart from their masks. */
const wordsOf = ({ text }: Foldable): string => text.replace(/\(mask \d+/, '(mask');

/**
 * The first and the last item of each run, with the count of those between. The masks of a run are all the same, or
 * count up by one, so its ends tell what the others were.
 */
export function foldRuns<T>(items: T[], describe: (item: T) => Foldable): (T | { folded: number; of: T })[] {
  const runs: { items: T[]; last: Foldable; step?: number }[] = [];
  for (const item of items) {
    const [line, run] = [describe(item), runs.at(-1)];
    const step = run ? maskOf(line) - maskOf(run.last) : 0;
    const isAlike = run && !line.isMarked && !run.last.isMarked && wordsOf(line) === wordsOf(run.last);
    if (isAlike && (step === 0 || step === 1) && step === (run.step ?? step)) {
      run.items.push(item);
      Object.assign(run, { last: line, step });
    } else runs.push({ items: [item], last: line });
  }
  return runs.flatMap(({ items: run }) => {
    const [first, last] = [run[0] as T, run.at(-1) as T];
    return run.length < SHORTEST_RUN ? run : [first, { folded: run.length - 2, of: first }, last];
  });
}
