// Spells values in C. Text from a case file stays text.
import { describeFlags } from '../../model/text/describe.ts';

export const WIDTH = 100;

/** Lines of C, where `false` and `undefined` stand for none. */
export type Code = string | false | 0 | undefined | Code[];

/** Top-level C, under the names that it defines, with spaces between them. */
export type Definitions = Record<string, Code>;

export function linesOf(code: Code): string[] {
  if (Array.isArray(code)) return code.flatMap(linesOf);
  return code ? code.split('\n') : [];
}

export const indent = (code: Code): string[] => linesOf(code).map((line) => (line[0] === '#' ? line : `  ${line}`));

/** A function or a statement with a body. Nothing, if the body is empty. */
export function block(head: string, body: Code): string {
  const lines = indent(body);
  if (lines.length === 0) return '';
  const isBare = lines.length === 1 && /^(if\(|for\(|while\(|else$)/.test(head) && !/^ *(if\(|\/\*)/.test(lines.join());
  if (isBare && head.length + lines.join().length < WIDTH - 4) return `${head} ${lines.join().trim()}`;
  return (isBare ? [head, ...lines] : [`${head} {`, ...lines, '}']).join('\n');
}

/** Text for a comment: ASCII, with nothing that could end it, nest it or join its lines. */
export function commentText(text: string): string {
  return text
    .replace(/\s/g, ' ')
    .replaceAll('…', '...')
    .replace(/[^ -~]/gu, (character) => `<U+${character.codePointAt(0)?.toString(16).toUpperCase()}>`)
    .replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)|\\(?= |$)/g, '$& ')
    .replace(/\\ /g, '\\_');
}

export function wrap(words: string[], width: number): string[] {
  const lines: string[] = [];
  for (const word of words.filter(Boolean)) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < width) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** Bytes of a string literal. A frame's header is in hex even where it is printable. */
export interface Run {
  bytes: Uint8Array;
  asHex?: boolean;
}

function quoted({ bytes, asHex }: Run): string[] {
  const asText = !asHex && bytes.every((byte) => (byte >= 0x20 && byte < 0x7f) || byte === 10 || byte === 13);
  const escapes: Record<number, string> = { 10: '\\n', 13: '\\r' };
  const spell = (byte: number): string =>
    asText
      ? (escapes[byte] ?? String.fromCharCode(byte).replace(/["\\?]/, '\\$&'))
      : `\\x${byte.toString(16).padStart(2, '0')}`;
  const pieces: string[] = [];
  for (let at = 0, end = 0; at < bytes.length; at = end) {
    const lineEnd = asText ? bytes.subarray(at, at + 82).lastIndexOf(10) + 1 : 0;
    end = at + (bytes.length - at > 82 && lineEnd ? lineEnd : asText ? 82 : 18);
    pieces.push(`"${Array.from(bytes.subarray(at, end), spell).join('')}"`);
  }
  return pieces;
}

/** One string literal, over as many lines as it needs. */
export const literal = (runs: Run[]): string => wrap(runs.flatMap(quoted), WIDTH - 20).join('\n          ') || '""';

export const stringOf = (text: string): string => literal([{ bytes: new TextEncoder().encode(text) }]);

export const flagsInC = (flags: number): string =>
  describeFlags(flags)
    .replace(/\b[A-Z]+/g, 'CURLWS_$&')
    .replaceAll('|', ' | ');

export const hexByte = (byte: number): string => `0x${byte.toString(16).padStart(2, '0')}`;
