import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatCaseFile } from '../formats/case-file-writer.ts';
import { messageOf, UserError } from '../model/errors.ts';
import { asFileCase } from '../model/program/program-cases.ts';
import type { Exploration } from '../reports/terminal/exploration.ts';

export { renderExploration } from '../reports/terminal/exploration.ts';

/** Saves the finds as a case file, under a name that is not yet taken. Gives its path. */
export function saveFinds({ finds, seed }: Exploration, folder: string): string {
  const text = formatCaseFile(finds.map(({ testCase }) => asFileCase(testCase)));
  for (let copy = 1; ; copy++) {
    const file = join(folder, `explore-${seed}${copy > 1 ? `-${copy}` : ''}.yaml`);
    try {
      mkdirSync(folder, { recursive: true });
      writeFileSync(file, text, { flag: 'wx' });
      return file;
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException;
      if (code === 'EEXIST' && syscall === 'open') continue;
      throw new UserError(
        `cannot write ${file}: ${messageOf(error)}`,
        `Run again with --seed ${seed} and another --out.`,
      );
    }
  }
}
