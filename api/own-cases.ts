import { captureKindOf } from '../formats/capture/kind.ts';
import { readCaseFile } from '../formats/case-file.ts';
import type { Case } from '../model/case/case.ts';
import { UserError } from '../model/errors.ts';
import { readCapture, underEachDriver } from './captures/read.ts';

/** The cases of all these case files and captures, in order. An id may stand in one file only. */
export async function readCaseFiles(files: string[]): Promise<Case[]> {
  const homes = new Map<string, string>();
  const cases: Case[] = [];
  let connections = 0;
  async function casesIn(file: string): Promise<Case[]> {
    const kind = await captureKindOf(file);
    if (!kind) return readCaseFile(file);
    const found = await readCapture(file, kind, { first: connections + 1 });
    connections += found.length;
    return found.flatMap(underEachDriver);
  }
  for (const file of new Set(files)) {
    for (const testCase of await casesIn(file)) {
      const home = homes.get(testCase.id);
      if (home) throw new UserError(`both ${home} and ${file} have a case ${testCase.id}`, 'Rename one of the two.');
      homes.set(testCase.id, file);
      cases.push(testCase);
    }
  }
  return cases;
}
