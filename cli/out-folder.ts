// The --out of `run` and `report`. However the command ends, no earlier report stands there as its own.
import { join } from 'node:path';
import { printable, UserError } from '../api/messages.ts';
import * as reports from '../api/reports.ts';
import type { Diff, Results } from '../api/results.ts';

export const DEFAULT_OUT = join('reports', 'latest');

export interface OutFolder {
  /** Sets the earlier reports aside, and checks that new ones can be written. `accepted` are a defects file's results. */
  clear(accepted?: string[]): void;
  /** Gives the lines that say where the reports are. */
  write(results: Results, diff?: Diff): string;
}

/** `sources` are the files that the new reports are made from. One of them may be in the folder, and then stays. */
export function openOutFolder(options: { out?: string; baseline?: string }, sources: string[] = []): OutFolder {
  const { out = DEFAULT_OUT, baseline } = options;
  let aside: reports.Aside | undefined;
  let hasTried = false;
  const describe = ({ where }: reports.Aside): string =>
    `${printable(`The reports that were in ${out} are now in ${where}`)}\n`;

  function clear(accepted: string[] = []): void {
    hasTried = true;
    reports.checkInputs(out, [
      ...(baseline === undefined ? [] : [{ what: 'the baseline', path: baseline }]),
      ...accepted.map((path) => ({ what: 'the results that the defects file accepts,', path })),
    ]);
    const isSource = sources.some((path) => reports.isSameFile(path, join(out, 'results.json')));
    aside = reports.setAside(out, isSource ? 'results.json' : undefined);
    reports.checkOutFolder(out);
  }

  // Every way of ending passes here but kill -9, and `clear` is called early for that.
  process.on('exit', () => {
    try {
      if (!hasTried) clear();
    } catch (error) {
      // The command has already said why it ends.
      if (!(error instanceof UserError)) throw error;
    }
    if (aside) process.stdout.write(describe(aside));
  });

  function write(results: Results, diff?: Diff): string {
    const late = reports.writeDecided(out, results, { diff });
    // Partial reports never take the place of whole ones.
    const isKept = results.partial && !aside?.arePartial;
    if (aside && !isKept) reports.discard(aside);
    const kept = late ?? (isKept ? aside : undefined);
    aside = undefined;
    const written = `Reports: ${join(out, 'index.html')}, with results.json, junit.xml, results.tap and summary.md`;
    return `${kept ? describe(kept) : ''}${printable(written)}\n`;
  }
  return { clear, write };
}
