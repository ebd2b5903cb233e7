import { captureKindOf } from '../../formats/capture/kind.ts';
import { formatCaseFile } from '../../formats/case-file-writer.ts';
import { readTextFile } from '../../formats/text-file.ts';
import type { Case } from '../../model/case/case.ts';
import { DEFAULT_DRIVERS } from '../../model/case/drivers.ts';
import { UserError } from '../../model/errors.ts';
import type { RunOptions } from '../run-options.ts';
import { type CaptureOptions, readCapture } from './read.ts';
import { shrink } from './shrink.ts';

/** The capture as a case file. With `shrinkOn`, each case that shows something on that target is made smaller. */
export async function importCapture(path: string, options: CaptureOptions, shrinkOn?: RunOptions): Promise<string> {
  const kind = await captureKindOf(path);
  if (!kind) {
    // This names the cause where the file cannot be read at all.
    await readTextFile(path, 'capture');
    throw new UserError(`${path} is no capture`, 'Give a pcap or pcapng file, or the output of curl --trace.');
  }
  if (options.keyLog !== undefined) await readTextFile(options.keyLog, 'key log');
  const cases: Case[] = [];
  for (const each of await readCapture(path, kind, options)) cases.push(shrinkOn ? await shrink(each, shrinkOn) : each);
  return formatCaseFile(cases, DEFAULT_DRIVERS);
}
