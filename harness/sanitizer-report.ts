// Finds a sanitizer's report in what a worker or a program writes to stderr, in bounded memory.

const START = /^(==\d+==\s*ERROR: \w+Sanitizer|\S+(:\d+:\d+|\)): runtime error: )/m;
const MOST_KEPT = 1 << 16;
const MOST_LINES = 80;
/** A report's first line is shorter than this, so one that comes in two pieces is still seen. */
const OVERLAP = 1000;

export interface SanitizerReport {
  /** The kind of fault and its place. It has no address or process id, so it is the same in every run. */
  summary: string;
  text: string;
}

export interface ReportFinder {
  add(data: Buffer): void;
  /** Whether a report has begun. The sanitizer then needs time to look up its symbols. */
  hasBegun(): boolean;
  report(): SanitizerReport | undefined;
}

const withoutFolders = (text: string): string => text.replace(/(?<=^|[ (])\S*\//g, '');

function summaryOf(text: string): string {
  if (/ERROR: LeakSanitizer/.test(text)) {
    const frames = text.match(/(?<=^\s*#\d+ 0x\w+ +(in )?)(?!in )\S.*/gm) ?? [];
    const place = frames.find((frame) => !/^\S*(alloc|strdup|memdup)/.test(frame));
    return withoutFolders(`LeakSanitizer: a leak${place ? ` from ${place}` : ''}`);
  }
  const line = /(?<=^SUMMARY: ).*/m.exec(text)?.[0].replace(/ in *$/, '') ?? text.split('\n', 1)[0] ?? '';
  return withoutFolders(line.replace(/^==\d+==\s*ERROR: | on (unknown )?address.*| \(BuildId: \w+\)/g, '')).trim();
}

/** Up to its summary, which a map of shadow memory follows. Node's own frames say nothing. */
function shortened(text: string): string {
  const all = text
    .split('\n')
    .filter((line) => line.trim() && !/^\s*#\d+ .*(\/node\+0x|ffi-rs|\/deps\/uv\/|node::|v8::| Builtins_)/.test(line));
  const end = all.findIndex((line) => line.startsWith('SUMMARY: '));
  const lines = end < 0 ? all : all.slice(0, end + 1);
  return (lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES - 2), '…', lines.at(-1)] : lines).join('\n');
}

export function reportFinder(): ReportFinder {
  let [text, hasBegun] = ['', false];
  return {
    add(data) {
      if (hasBegun && text.length > MOST_KEPT) return;
      text += data.toString();
      if (hasBegun) return;
      const start = /Sanitizer|runtime error/.test(text) ? text.search(START) : -1;
      hasBegun = start >= 0;
      text = text.slice(hasBegun ? start : -OVERLAP);
    },
    hasBegun: () => hasBegun,
    report: () => (hasBegun ? { summary: summaryOf(text), text: shortened(text) } : undefined),
  };
}
