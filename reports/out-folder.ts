// Puts reports into a folder: all of them or none, and never in place of a file that is not ours.
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { decodeText, fileProblem } from '../formats/text-file.ts';
import { UserError } from '../model/errors.ts';
import { GENERATOR } from '../model/wording.ts';

/** Each report, and what the start of it says if we wrote it. */
const MARKS = {
  'results.json': /^\{\s*"formatVersion":\s*[12],\s*"suiteVersion":/,
  'index.html': /<meta name="generator" content="curl-ws-conformance">/,
  'junit.xml': new RegExp(`^<!-- ${GENERATOR} -->$`, 'm'),
  'results.tap': new RegExp(`^# .*, ${GENERATOR}$`, 'm'),
  'summary.md': new RegExp(`^<!-- ${GENERATOR} -->\n`),
};
export type ReportName = keyof typeof MARKS;

const DRAFT = /^\.curl-ws-conformance-(\d+)-[0-9a-f]{8}\.tmp$/;

function startOf(path: string): string {
  const file = fs.openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(1024);
    return decodeText(bytes.subarray(0, fs.readSync(file, bytes)), true) ?? '';
  } finally {
    fs.closeSync(file);
  }
}

function asUserError(error: unknown, folder: string): unknown {
  if (!(error instanceof Error && 'syscall' in error)) return error;
  return new UserError(
    `cannot write the reports to ${folder}: ${fileProblem(error)}`,
    'Earlier reports are untouched. Fix that, or name another folder with --out.',
  );
}

/** A results file that the command reads in order to judge, and that a second try will need as it is. */
export interface Input {
  /** `the baseline`. */
  what: string;
  path: string;
}

/** Throws if the reports could not be written there. It changes nothing, so it can be asked before a long run. */
export function checkOutFolder(folder: string, inputs: Input[] = []): void {
  try {
    const kept = inputs.map((input) => ({ ...input, file: fs.statSync(input.path, { bigint: true }) }));
    for (const [name, mark] of Object.entries(MARKS)) {
      const path = join(folder, name);
      const found = fs.lstatSync(path, { bigint: true, throwIfNoEntry: false });
      if (!found) continue;
      const input = kept.find(({ file }) => file.ino === found.ino && file.dev === found.dev);
      if (input) {
        throw new UserError(
          `the reports would replace ${input.what} ${input.path}`,
          'Name another folder with --out, or copy that file elsewhere and name the copy.',
        );
      }
      if (!found.isFile() || !mark.test(startOf(path))) {
        throw new UserError(
          `${path} is not a report that this version wrote, so it will not be replaced`,
          'Move it away, or name another folder with --out.',
        );
      }
    }
    let existing = resolve(folder);
    while (!fs.statSync(existing, { throwIfNoEntry: false })) existing = dirname(existing);
    fs.accessSync(`${existing}/.`, fs.constants.W_OK);
  } catch (error) {
    throw asUserError(error, folder);
  }
}

function writePieces(path: string, pieces: Iterable<string>): void {
  const file = fs.openSync(path, 'wx');
  try {
    let pending = '';
    for (const piece of pieces) {
      pending += piece;
      if (pending.length < 65536) continue;
      fs.writeFileSync(file, pending);
      pending = '';
    }
    fs.writeFileSync(file, pending);
  } finally {
    fs.closeSync(file);
  }
}

/** A command that was killed while it wrote leaves its drafts behind. */
function removeAbandonedDrafts(folder: string): void {
  for (const name of fs.readdirSync(folder)) {
    const writer = DRAFT.exec(name)?.[1];
    if (writer && !fs.existsSync(`/proc/${writer}`)) fs.rmSync(join(folder, name), { force: true });
  }
}

/** Moves the reports of a whole run into a new folder, named for when they were written. Gives that folder. */
function setWholeAside(folder: string): string | undefined {
  const results = join(folder, 'results.json');
  const written = fs.statSync(results, { throwIfNoEntry: false })?.mtime;
  if (!written || /"partial":\s*true/.test(startOf(results))) return undefined;
  const wanted = join(folder, `whole-${written.toISOString().replace(/[-:]|\.\d+/g, '')}`);
  let aside = wanted;
  for (let n = 2; fs.lstatSync(aside, { throwIfNoEntry: false }); n++) aside = `${wanted}-${n}`;
  fs.mkdirSync(aside);
  for (const name of Object.keys(MARKS)) {
    if (fs.existsSync(join(folder, name))) fs.renameSync(join(folder, name), join(aside, name));
  }
  return aside;
}

/**
 * Every report is written in full under another name before the first takes its place. Partial ones never take the
 * place of whole ones: those are set aside, and their new folder is returned.
 */
export function replaceReports(
  folder: string,
  reports: Record<ReportName, () => Iterable<string>>,
  arePartial = false,
): string | undefined {
  checkOutFolder(folder);
  const drafts = new Map<string, string>();
  try {
    fs.mkdirSync(folder, { recursive: true });
    removeAbandonedDrafts(folder);
    for (const [name, render] of Object.entries(reports)) {
      const draft = join(folder, `.curl-ws-conformance-${process.pid}-${randomBytes(4).toString('hex')}.tmp`);
      drafts.set(draft, join(folder, name));
      writePieces(draft, render());
    }
    const aside = arePartial ? setWholeAside(folder) : undefined;
    for (const [draft, path] of drafts) fs.renameSync(draft, path);
    return aside;
  } catch (error) {
    for (const draft of drafts.keys()) fs.rmSync(draft, { force: true });
    throw asUserError(error, folder);
  }
}
