// Joins a case's own C with the definitions that it uses from the files in c/, and with no others.
import { readFileSync } from 'node:fs';
import { reproFile } from '../../model/package.ts';

export const C_FILES = 'base.h memory.c tls.c server.c records.c accept.c hearing.c owed.c chunks.c calls.c loops.c'.split(' ');

interface Definition {
  names: string[];
  text: string;
  /** The system headers of its file. */
  includes: string[];
}

const COMMENTS_AND_LITERALS = /\/\*.*?\*\/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'/gs;
const codeOf = (text: string): string => text.replace(COMMENTS_AND_LITERALS, ' ');

/** Leaves out members, which may be named like anything. */
const wordsIn = (text: string): string[] => codeOf(text).match(/(?<![\w.]|->)[A-Za-z_]\w*/g) ?? [];

/** What a piece of C declares at its top level: the name of each macro, function and variable. */
function namesIn(text: string): string[] {
  let code = codeOf(text).replaceAll('\\\n', '');
  // A macro in lower case that wraps a system function must not make that function's users need it.
  const macros = [...code.matchAll(/^#define (?!send|recv)(\w+)/gm)].map(([, name]) => name ?? '');
  code = code.replace(/^#.*/gm, '');
  for (let last = ''; last !== code; ) [last, code] = [code, code.replace(/\{[^{}]*\}|\([^()]*\)|\[[^[\]]*\]/g, '@')];
  const declared = code.replace(/=[^,;]*/g, '').replace(/struct \w+/g, '');
  return [...macros, ...(declared.match(/\w+(?=\s*[@,;])/g) ?? [])];
}

/** A paragraph is one definition, unless each of its lines is one. */
function definitionsIn(source: string, includes: string[] = []): Definition[] {
  return source
    .split(/\n\n+(?=\S)/)
    .map((paragraph) => paragraph.trim())
    .flatMap((paragraph) => (/^(\s|\/\*|#if)/m.test(paragraph) ? paragraph : paragraph.split('\n')))
    .map((text) => ({ names: namesIn(text), text, includes }));
}

function readLibrary(): Definition[] {
  return C_FILES.flatMap((name) => {
    const source = readFileSync(reproFile(name), 'utf8');
    const head = source.slice(0, source.indexOf('\n\n'));
    return definitionsIn(source.slice(head.length), head.match(/^#(include <|define ).*/gm) ?? []);
  });
}

let library: Definition[] | undefined;

/** All that `main` needs, each before its first use. One of `own` takes the place of the library's of that name. */
export function link(own: string[]): string {
  library ??= readLibrary();
  const all = [...library, ...own.flatMap((text) => definitionsIn(text))];
  const byName = new Map(all.flatMap((definition) => definition.names.map((name) => [name, definition])));
  const [seen, needed] = [new Set<Definition>(), [] as Definition[]];
  function need(name: string): void {
    const definition = byName.get(name);
    if (!definition || seen.has(definition)) return;
    seen.add(definition);
    for (const word of new Set(wordsIn(definition.text))) need(word);
    needed.push(definition);
  }
  need('main');

  const includes = new Set(library.filter((each) => seen.has(each)).flatMap((each) => each.includes));
  const isShort = ({ text }: Definition): boolean => /^#define|^[^\n&]*;( *\/\*.*)?$/.test(text);
  const short = needed.filter(isShort).map(({ text }) => text);
  const [macros, variables] = [true, false].map((is) => short.filter((text) => text.startsWith('#') === is));
  const long = needed.filter((each) => !isShort(each)).map(({ text }) => text);
  const top = [[...includes], [...(macros ?? []), ...(variables ?? [])]].map((lines) => lines.join('\n'));
  return `${[...top, ...long].join('\n\n')}\n`;
}
