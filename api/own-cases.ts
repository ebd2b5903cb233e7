import { readCaseFile } from '../formats/case-file.ts';
import type { Case } from '../model/case/case.ts';
import { UserError } from '../model/errors.ts';

/** The cases of all these files, in order. An id may stand in one file only. */
export async function readCaseFiles(files: string[]): Promise<Case[]> {
  const homes = new Map<string, string>();
  const cases: Case[] = [];
  for (const file of new Set(files)) {
    for (const testCase of await readCaseFile(file)) {
      const home = homes.get(testCase.id);
      if (home) throw new UserError(`both ${home} and ${file} have a case ${testCase.id}`, 'Rename one of the two.');
      homes.set(testCase.id, file);
      cases.push(testCase);
    }
  }
  return cases;
}
