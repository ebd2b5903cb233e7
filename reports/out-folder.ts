// Puts reports into a folder: all of them or none, and never in place of a file that is not ours. Until they are
// there, earlier ones are out of the way.

import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { decoderFor, fileProblem } from '../formats/text-file.ts';
import { UserError } from '../model/errors.ts';
import { GENERATOR } from '../model/text/wording.ts';

/** Each report, and what the start of it says if we wrote it. */
const MARKS = {
  'results.json': /^\{\s*"formatVersion":\s*[12],\s*"suiteVersion":/,
  'index.html': /<meta name="generator" content="curl-ws-conformance">/,
  'junit.xml': new RegExp(`^<!-- ${GENERATOR} -->$`, 'm'),
  'results.tap': new RegExp(`^# .*, ${GENERATOR}$`, 'm'),
  'summary.md': new RegExp(`^<!-- ${GENERATOR} -->\n`),
};
export type ReportName = keyof typeof MARKS;
const NAMES = Object.keys(MARKS) as ReportName[];

const DRAFT = /^\.curl-ws-conformance-(\d+)-[0-9a-f]{8}\.tmp$/;

function startOf(path: string): string {
  const file = fs.openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(1024);
    return decoderFor(bytes, false)
      .decode(bytes.subarray(0, fs.readSync(file, bytes)))
      .replaceAll('\r', '');
  } finally {
    fs.closeSync(file);
  }
}

function asUserError(error: unknown, folder: string): unknown {
  if (!(error instanceof Error && 'syscall' in error)) return error;
  return new UserError(
    `cannot write the reports to ${folder}: ${fileProblem(error)}`,
    'Fix that, or name another folder with --out.',
  );
}

/** A results file that the command reads in order to judge, and that a second try will need as it is. */
export interface Input {
  /** `the baseline`. */
  what: string;
  path: string;
}

export function isSameFile(a: string, b: string): boolean {
  try {
    const [one, other] = [a, b].map((path) => fs.statSync(path, { bigint: true }));
    return one?.ino === other?.ino && one?.dev === other?.dev;
  } catch {
    // Whoever reads or writes that path says what is wrong with it.
    return false;
  }
}

export function checkInputs(folder: string, inputs: Input[]): void {
  const input = inputs.find(({ path }) => isSameFile(path, join(folder, 'results.json')));
  if (!input) return;
  throw new UserError(
    `the reports would replace ${input.what} ${input.path}`,
    'Name another folder with --out, or copy that file elsewhere and name the copy.',
  );
}

/** Undefined if there is no such file. */
function isOurs(folder: string, name: ReportName): boolean | undefined {
  const path = join(folder, name);
  const found = fs.lstatSync(path, { throwIfNoEntry: false });
  return found?.isFile() && MARKS[name].test(startOf(path));
}

/** Throws if the reports could not be written there. It changes nothing, so it can be asked before a long run. */
export function checkOutFolder(folder: string): void {
  try {
    const foreign = NAMES.find((name) => isOurs(folder, name) === false);
    if (foreign) {
      throw new UserError(
        `${join(folder, foreign)} is not a report that this version wrote, so it will not be replaced`,
        'Move it away, or name another folder with --out.',
      );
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

/** Earlier reports that were moved out of the way. */
export interface Aside {
  /** For people: their folder, or a glob. */
  where: string;
  files: string[];
  /** The folder, unless there was no room for one. */
  folder?: string;
  arePartial: boolean;
}

function makeFolder(path: string): string | undefined {
  try {
    fs.mkdirSync(path, { recursive: true });
    return path;
  } catch (error) {
    // A new folder takes a block of the disk, and a new name does not.
    if (['ENOSPC', 'EDQUOT'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

function holdsPartial(folder: string): boolean {
  return isOurs(folder, 'results.json') === true && /"partial":\s*true/.test(startOf(join(folder, 'results.json')));
}

/** Moves our reports, but for `kept`, into a folder inside this one that is named for when they were written. */
export function setAside(out: string, kept?: ReportName): Aside | undefined {
  try {
    const ours = NAMES.filter((name) => isOurs(out, name));
    const names = ours.filter((name) => name !== kept);
    if (!ours[0] || names.length === 0) return undefined;
    const arePartial = holdsPartial(out);
    const written = fs.statSync(join(out, ours[0])).mtime.toISOString();
    const wanted = `${arePartial ? 'partial' : 'whole'}-${written.replace(/[-:]|\.\d+/g, '')}`;
    const isTaken = (label: string): boolean =>
      fs.lstatSync(join(out, label), { throwIfNoEntry: false })?.isDirectory() === false ||
      names.some((name) => fs.existsSync(join(out, label, name)) || fs.existsSync(join(out, `${name}.${label}`)));
    let label = wanted;
    for (let n = 2; isTaken(label); n++) label = `${wanted}-${n}`;
    const folder = makeFolder(join(out, label));
    const files = names.map((name) => {
      const file = folder ? join(folder, name) : join(out, `${name}.${label}`);
      fs.renameSync(join(out, name), file);
      return file;
    });
    return { where: folder ?? join(out, `*.${label}`), files, folder, arePartial };
  } catch (error) {
    throw asUserError(error, out);
  }
}

/** Deletes reports that were set aside, once new ones have taken their place. */
export function discard({ files, folder }: Aside): void {
  for (const file of files) fs.rmSync(file, { force: true });
  if (folder && fs.existsSync(folder) && fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
}

/**
 * Every report is written in full under another name before the first takes its place. Partial ones never take the
 * place of whole ones: those are set aside, and returned.
 */
export function replaceReports(
  folder: string,
  reports: Record<ReportName, () => Iterable<string>>,
  arePartial = false,
): Aside | undefined {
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
    const aside = arePartial && !holdsPartial(folder) ? setAside(folder) : undefined;
    for (const [draft, path] of drafts) fs.renameSync(draft, path);
    return aside;
  } catch (error) {
    for (const draft of drafts.keys()) fs.rmSync(draft, { force: true });
    throw asUserError(error, folder);
  }
}
