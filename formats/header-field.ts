import * as z from 'zod';
import { headerProblem } from '../model/case/case-problems.ts';
import { ACCEPT } from '../model/case/handshake.ts';
import { list } from '../model/case/shape.ts';
import { CASE_LIMITS } from '../model/case/vocabulary.ts';
import { type Entry, Mistake, quoted, type Value } from './document.ts';
import { someText, spelled } from './read-shape.ts';
import { readText } from './spellings.ts';

function checked(line: string, at: { line: number }): string {
  const problem = headerProblem(line);
  if (problem) throw new Mistake(at, `${quoted(line)} is no header: ${problem}`, 'Write it as "Name: value".');
  return line;
}

function lineOf(entry: Entry): string {
  const { key, value } = entry;
  // Without quotes, YAML reads {accept} as a mapping.
  const isAccept = value.is === 'map' && value.entries.map((each) => `{${each.key}}`).join() === ACCEPT;
  const content = isAccept ? ACCEPT : readText(value, key);
  return checked(content ? `${key}: ${content}` : `${key}:`, entry);
}

const linesOf = (value: Value, name: string): string[] =>
  value.is === 'map' ? value.entries.map(lineOf) : [checked(readText(value, name), value)];

const item = z.union([someText, z.record(z.string(), z.any())]);

/** Header lines. Without quotes, YAML reads `Name: value` as a mapping, so that is a line too. */
export const headerLines = spelled(list(item, CASE_LIMITS.headers), (value, name) => {
  const lines = (value.is === 'list' ? value.items : [value]).flatMap((each) => linesOf(each, name));
  if (lines.length <= CASE_LIMITS.headers) return lines;
  throw new Mistake(value, `${name} has ${lines.length} lines`, `The limit is ${CASE_LIMITS.headers}.`);
});
