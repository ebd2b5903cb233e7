// A YAML or JSON file as a tree of what was typed, with line numbers. No scalar is converted, so `007` stays `007`.
import type { ParsedNode } from 'yaml';
import { UserError } from '../model/errors.ts';
import { printable } from '../model/text/printable.ts';
import { readTextFile } from './text-file.ts';

const FILE_LIMITS = { bytes: 8 * 2 ** 20, lines: 500_000, tokens: 500_000, depth: 32 };

/** `bare` is a YAML scalar without quotes. `empty` is no value at all, or JSON's null. */
export type Value =
  | { is: 'empty'; line: number }
  | { is: 'scalar'; line: number; text: string; bare: boolean }
  | { is: 'list'; line: number; items: Value[] }
  | { is: 'map'; line: number; entries: Entry[] };

export interface Entry {
  key: string;
  line: number;
  value: Value;
}

/** Something wrong at a line. `readDocuments` adds the name of the file. */
export class Mistake extends UserError {
  readonly line: number;

  constructor(at: { line: number }, cause: string, remedy: string) {
    super(cause, remedy);
    this.line = at.line;
  }
}

/** The user's text, short and harmless enough for a message. */
export function quoted(text: string): string {
  return printable(JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text));
}

type Yaml = typeof import('yaml');

const SPLIT = 'Split the file in several.';
const QUOTE = 'Put quotes around text that has ": " in it or starts with a sign, and check brackets and indentation.';

function parseTokens(yaml: Yaml, text: string, lineAt: (offset: number) => number, onLine: (offset: number) => void) {
  const parser = new yaml.Parser(onLine);
  const tokens = [];
  let count = 0;
  for (const lexeme of new yaml.Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme));
    // Checked while parsing, since the next stage recurses and takes most of the time.
    if (parser.stack.length > FILE_LIMITS.depth) {
      const cause = `values are nested more than ${FILE_LIMITS.depth} deep`;
      throw new Mistake({ line: lineAt(parser.offset) }, cause, 'Check the brackets and the indentation.');
    }
    // The lexer puts a mark of its own before each scalar, which the user did not type.
    if (lexeme !== yaml.CST.SCALAR && /\S/.test(lexeme) && ++count > FILE_LIMITS.tokens) {
      throw new Mistake({ line: lineAt(parser.offset) }, `there are more than ${FILE_LIMITS.tokens} tokens`, SPLIT);
    }
  }
  return [...tokens, ...parser.end()];
}

/** Turns nodes into values. An alias shares its anchor's value, but is charged for all of it. */
function converter(yaml: Yaml, isJson: boolean, lineAt: (offset: number) => number): (node: ParsedNode) => Value {
  const anchors = new Map<string, { value: Value; values: number; characters: number }>();
  const total = { values: 0, characters: 0 };

  function entriesOf(pairs: { key: ParsedNode | null; value: ParsedNode | null }[], line: number): Entry[] {
    const own: Entry[] = [];
    const merged: Value[] = [];
    for (const pair of pairs) {
      const key: Value = pair.key ? convert(pair.key) : { is: 'empty', line };
      if (key.is !== 'scalar') throw new Mistake(key, 'a key must be a word', QUOTE);
      const value: Value = pair.value ? convert(pair.value) : { is: 'empty', line: key.line };
      if (key.text === '<<') merged.push(...(value.is === 'list' ? value.items : [value]));
      else own.push({ key: key.text, line: key.line, value });
    }
    // As YAML has it, the mapping's own keys win, and then those of the earlier mapping.
    const keys = new Set(own.map(({ key }) => key));
    const inherited = merged.flatMap((source) => {
      if (source.is !== 'map') throw new Mistake(source, '<< takes a mapping or a list of them', 'Write <<: *name.');
      const added = source.entries.filter(({ key }) => !keys.has(key));
      for (const { key } of added) keys.add(key);
      return added;
    });
    return [...inherited, ...own];
  }

  function plain(node: Exclude<ParsedNode, { source: string; resolve: unknown }>, line: number): Value {
    if (yaml.isSeq(node)) return { is: 'list', line, items: node.items.map(convert) };
    if (yaml.isMap(node)) return { is: 'map', line, entries: entriesOf(node.items, line) };
    const text = String(node.value);
    const bare = node.type === 'PLAIN' && !node.tag;
    total.characters += text.length;
    return bare && (text === '' || (isJson && text === 'null'))
      ? { is: 'empty', line }
      : { is: 'scalar', line, text, bare };
  }

  function convert(node: ParsedNode): Value {
    const line = lineAt(node.range[0]);
    if (yaml.isAlias(node)) {
      const anchor = anchors.get(node.source);
      if (!anchor) throw new Mistake({ line }, `no anchor ${quoted(node.source)} ends before this alias`, QUOTE);
      total.values += anchor.values;
      total.characters += anchor.characters;
      if (total.values > FILE_LIMITS.tokens || total.characters > FILE_LIMITS.bytes) {
        const cause = `aliases expand to more than ${FILE_LIMITS.tokens} values or ${FILE_LIMITS.bytes} characters`;
        throw new Mistake({ line }, cause, SPLIT);
      }
      return anchor.value;
    }
    if (node.tag && node.tag !== 'tag:yaml.org,2002:str') {
      throw new Mistake({ line }, `YAML tags such as ${quoted(node.tag)} are not read`, QUOTE);
    }
    const before = { ...total };
    const value = plain(node, line);
    total.values++;
    if (node.anchor) {
      const [values, characters] = [total.values - before.values, total.characters - before.characters];
      anchors.set(node.anchor, { value, values, characters });
    }
    return value;
  }
  return convert;
}

/**
 * Turns no-break spaces into spaces where they indent a key or follow its colon. A line that is indented deeper than
 * a key with a value belongs to that value, and is text.
 */
function withPlainIndents(source: string): string {
  let textBeyond = Number.POSITIVE_INFINITY;
  const lines = source.split('\n').map((line) => {
    const indent = line.search(/[^ \u00a0]/);
    if (indent < 0 || indent > textBeyond) return line;
    const [start = '', lead = ''] = /^([ \u00a0-]*)(?:[\w-]+:[ \u00a0]?)?/.exec(line) ?? [];
    const isKey = start !== lead;
    const rest = line.slice(start.length).replace(/^\s*&\S+/, '');
    // A flow collection holds further keys, and a comment is no value.
    const hasText = /^\s*[^\s#[{]/.test(rest) && (isKey || lead.includes('-'));
    textBeyond = hasText ? (isKey ? lead.length : lead.lastIndexOf('-')) : Number.POSITIVE_INFINITY;
    return start.replaceAll('\u00a0', ' ') + line.slice(start.length);
  });
  return lines.join('\n');
}

/** Undoes what pasting from a page or an editor adds, and keeps each line where it is. */
function tidy(source: string): { text: string; isJson: boolean } {
  const unfenced = source.replace(/^(\s*)```\w*\n(.*)\n```\s*$/s, '$1\n$2');
  // No JSON string spans lines, so these two cannot touch one.
  const uncommented = unfenced.replace(/^[ \t]*\/\/.*/gm, '');
  const isJson = /^\s*[[{]/.test(uncommented);
  if (isJson) return { text: uncommented.replace(/^[ \t\u00a0]+/gm, (indent) => ' '.repeat(indent.length)), isJson };
  return { text: unfenced.includes('\u00a0') ? withPlainIndents(unfenced) : unfenced, isJson };
}

/** A blank line is no token, but costs the parser as much. */
function checkLineCount(source: string): void {
  let line = 1;
  for (let end = source.indexOf('\n'); end >= 0 && end < source.length - 1; end = source.indexOf('\n', end + 1)) {
    if (++line > FILE_LIMITS.lines)
      throw new Mistake({ line }, `there are more than ${FILE_LIMITS.lines} lines`, SPLIT);
  }
}

function parse(yaml: Yaml, source: string): Value[] {
  checkLineCount(source);
  const { text, isJson } = tidy(source);
  const lines = new yaml.LineCounter();
  lines.addNewLine(0);
  const lineAt = (offset: number): number => lines.linePos(offset).line;
  const tokens = parseTokens(yaml, text, lineAt, lines.addNewLine);
  const convert = converter(yaml, isJson, lineAt);
  const composer = new yaml.Composer({ schema: 'failsafe', uniqueKeys: false, logLevel: 'silent' });
  const values = [...composer.compose(tokens, true, text.length)].flatMap(({ errors: [error], contents }) => {
    if (!error) return contents ? [convert(contents)] : [];
    const cause = `this is not valid ${isJson ? 'JSON' : 'YAML'}: ${printable(error.message.slice(0, 120))}`;
    const remedies: Record<string, string> = {
      TAB_AS_INDENT: 'Indent with spaces.',
      BAD_DQ_ESCAPE: 'Between double quotes, write a backslash as two.',
    };
    const otherwise = isJson ? 'Check the commas, quotes and brackets here and just before.' : QUOTE;
    throw new Mistake({ line: lineAt(error.pos[0]) }, cause, remedies[error.code] ?? otherwise);
  });
  return values.filter(({ is }) => is !== 'empty');
}

/** Gives the file's documents to `interpret`, and turns a Mistake from either into `FILE:LINE: cause`. */
export async function readDocuments<T>(
  path: string,
  what: string,
  interpret: (documents: Value[]) => T | Promise<T>,
): Promise<T> {
  const [yaml, text] = await Promise.all([import('yaml'), readTextFile(path, what, FILE_LIMITS.bytes)]);
  try {
    return await interpret(parse(yaml, text));
  } catch (error) {
    if (error instanceof Mistake) throw new UserError(`${path}:${error.line}: ${error.message}`, error.remedy);
    throw error;
  }
}
