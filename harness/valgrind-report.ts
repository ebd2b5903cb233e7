// Finds valgrind's reports in a program's stderr. Unlike a sanitizer, valgrind lets the program go on after one.
import type { SanitizerReport } from './sanitizer-report.ts';

/** A heading, the stack, and whatever follows up to an empty line. */
const REPORT = /^==\d+== \S.*\n==\d+== +at 0x.*\n(?:==\d+== .*\S.*\n)*==\d+== \n/gm;
/** Sound programs also get the other reports, such as an interpreter's leaks. The exit status decides on those. */
const BAD_ACCESS = /^valgrind: (Invalid (read|write|free)|Mismatched free|Jump to the invalid address)/;
/** The loader reads a path with $ORIGIN a word at a time, which valgrind takes for a bad access. */
const IN_LOADER = /: (is_dst|_dl_dst_\w+) /;
const MOST_KEPT = 1 << 14;

export interface ValgrindReports {
  add(data: Buffer): void;
  /** The first report of a bad access since the last call. */
  takeBadAccess(): SanitizerReport | undefined;
  /** The first report of any kind. */
  first(): SanitizerReport | undefined;
}

function reportOf(lines: string): SanitizerReport {
  const text = lines.replace(/^==\d+== /gm, '').trimEnd();
  const heading = text.slice(0, text.indexOf('\n')).replace(/^.* are (\w+ lost|still reachable).*/, 'memory is $1');
  const place = /0x\w+: (\S+) (?!.*(vg_replace|vgpreload))/.exec(text)?.[1];
  return { summary: `valgrind: ${heading}${place ? ` in ${place}` : ''}`, text };
}

export function valgrindReports(): ValgrindReports {
  let unread = '';
  let first: SanitizerReport | undefined;
  let badAccess: SanitizerReport | undefined;
  return {
    add(data) {
      const text = unread + data.toString();
      const found = [...text.matchAll(REPORT)];
      const last = found.at(-1);
      unread = text.slice(last ? last.index + last[0].length : 0).slice(-MOST_KEPT);
      const reports = found.map(([lines]) => reportOf(lines));
      first ??= reports[0];
      badAccess ??= reports.find(({ summary, text }) => BAD_ACCESS.test(summary) && !IN_LOADER.test(text));
    },
    takeBadAccess() {
      const taken = badAccess;
      badAccess = undefined;
      return taken;
    },
    first: () => first,
  };
}
