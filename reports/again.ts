// The page imports this file, so it must stay free of Node.
import type { Reason } from '../model/results/outcome.ts';
import type { Library, Result } from '../model/results/results.ts';
import { printable } from '../model/text/printable.ts';

/** One word for a POSIX shell, on one visible line. Control characters go through printf, since dash has no `$'…'`. */
export function shellQuote(word: string): string {
  if (/^[\w@%+:,./-][\w@%+:,./=-]*$/.test(word)) return word;
  if (printable(word) === word) return `'${word.replaceAll("'", "'\\''")}'`;
  // $(…) drops the newlines at its end. The third character of the default IFS is one.
  if (word.endsWith('\n')) return `${shellQuote(word.slice(0, -1))}"\${IFS#??}"`;
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, '0')}`;
  const spelled = word.replace(/[^\w ./]/gu, (character) =>
    [...new TextEncoder().encode(character)].map(octal).join(''),
  );
  return `"$(printf '${spelled}')"`;
}

/** An option with its value, in the form that also works for a value that starts with a dash. */
function optionWords(option: string, value: string): string[] {
  return value.startsWith('-') ? [`${option}=${value}`] : [option, value];
}

/** The options without which a run of this case alone would exit 0. `blame` is why it failed the first run, if it did. */
function gateShowing({ verdict, defects = [] }: Pick<Result, 'verdict' | 'defects'>, blame?: Reason): string[] {
  if (verdict === 'fail' || verdict === 'error') return [];
  // These need no other file, and so work on any machine.
  if (verdict === 'known') return ['--strict'];
  return blame?.gate ?? (defects[0] ? optionWords('--require-fixed', defects[0]) : []);
}

/** The command that runs one case on this library again. It exits 1 if the case is wrong, and replaces no report. */
export function againCommand(
  library: Pick<Library, 'target' | 'version' | 'rerunWith'>,
  result: Pick<Result, 'id' | 'verdict' | 'defects'>,
  blame?: Reason,
): string {
  const { target, version, rerunWith = [] } = library;
  // `latest` moves on, and a leading dash would be read as an option.
  const name = target === 'latest' ? version : target.replace(/^-/, './-');
  const words = ['run', name, ...optionWords('--only', result.id), ...rerunWith, ...gateShowing(result, blame)];
  return `curl-ws-conformance ${words.map(shellQuote).join(' ')} --out "$(mktemp -d)"`;
}
