// The man page takes its COMMANDS from the built command's --help, so the two cannot drift apart.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** @type {(path: string) => string} */
const inCheckout = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
/** @type {(...args: string[]) => string} */
const output = (...args) =>
  execFileSync(process.execPath, [inCheckout('dist/cli.js'), ...args], { encoding: 'utf8' }).trimEnd();
/** @type {(text: string) => string} */
const roff = (text) =>
  text.replaceAll('\\', '\\e').replaceAll('-', '\\-').replaceAll("'", '\\(aq').replace(/^\./, '\\&.');

/** @type {(line: string, before: string | undefined) => string[]} */
function convert(line, before) {
  const [, usage] = /^(?:Usage:|\s+)\s*(curl-ws-conformance .*)/.exec(line) ?? [];
  if (usage) return [...(before ? ['.br'] : []), `\\fB${roff(usage)}\\fR`];
  const [, term, meaning] = /^ {2}(\S.*?) {2,}(\S.*)/.exec(line) ?? [];
  if (term && meaning) return ['.TP', `\\fB${roff(term)}\\fR`, roff(meaning)];
  if (line === '') return [];
  const startsParagraph = before === '' || (before?.startsWith(' ') && !line.startsWith(' '));
  return [...(startsParagraph ? ['.PP'] : []), roff(line.trim())];
}

/** @returns {string} */
export function manPage() {
  const sections = (output('--help').match(/(?<=^ {2})[a-z][a-z-]*(?= {2})/gm) ?? []).flatMap((command) => {
    const lines = output(command, '--help').split('\n');
    return [`.SS ${command}`, ...lines.flatMap((line, i) => convert(line, lines[i - 1]))];
  });
  const date = new Date(process.env.SOURCE_DATE_EPOCH ? Number(process.env.SOURCE_DATE_EPOCH) * 1000 : Date.now());
  return readFileSync(inCheckout('packaging/man-page.in'), 'utf8')
    .replace('@DATE@', date.toISOString().slice(0, 10))
    .replace('@VERSION@', output('--version'))
    .replace('@COMMANDS@', () => sections.join('\n'));
}
