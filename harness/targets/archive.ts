import { closeSync, openSync, readSync } from 'node:fs';
import { UserError } from '../../model/errors.ts';
import { complaintOf, findTool, runTool } from './tool.ts';

export type PackageKind = 'deb' | 'rpm';

/** Shell scripts that unpack the file $1 into the folder $2, by the program that each needs. None runs the package's own. */
const UNPACKERS: Record<PackageKind, Record<string, string>> = {
  deb: {
    'dpkg-deb': 'exec dpkg-deb --extract "$1" "$2"',
    bsdtar: 'bsdtar -xOf "$1" "data.tar*" | bsdtar -xf - -C "$2"',
  },
  rpm: {
    // It goes first, since bsdtar cannot read the payload of RPM 6. It pads a file that is cut short, so a pipe to tar
    // would hide its failure.
    rpm2archive: 'rpm2archive - <"$1" >"$2/.tgz" && exec tar -xzf "$2/.tgz" -C "$2"',
    bsdtar: 'exec bsdtar -xf "$1" -C "$2"',
  },
};

/** By its first bytes, whatever its name. */
export function packageKind(path: string): PackageKind | undefined {
  const start = Buffer.alloc(21);
  const file = openSync(path, 'r');
  try {
    readSync(file, start);
  } finally {
    closeSync(file);
  }
  if (start.toString('latin1') === '!<arch>\ndebian-binary') return 'deb';
  return start.readUInt32BE() === 0xedabeedb ? 'rpm' : undefined;
}

/** `path` and `folder` are absolute. */
export async function unpack(path: string, kind: PackageKind, folder: string, signal?: AbortSignal): Promise<void> {
  const tools = Object.keys(UNPACKERS[kind]);
  const usable = Object.entries(UNPACKERS[kind]).filter(([tool]) => findTool(tool));
  if (usable.length === 0) {
    throw new UserError(
      `cannot unpack ${path}: neither ${tools.join(' nor ')} is on PATH`,
      'Install one, or unpack the package yourself and give the folder.',
    );
  }
  const complaints: string[] = [];
  for (const [, script] of usable) {
    const outcome = await runTool('/bin/sh', ['-c', script, 'sh', path, folder], { signal });
    if (outcome.ok) return;
    complaints.push(complaintOf(outcome));
  }
  const mayBeNewer = kind === 'rpm' && !findTool('rpm2archive');
  throw new UserError(
    `cannot unpack ${path}: ${complaints[0]}`,
    `Check that the file is whole.${mayBeNewer ? ' A package in the format of RPM 6 needs rpm2archive, which comes with rpm.' : ''}`,
  );
}
