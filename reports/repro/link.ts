// Joins a case's own C with the definitions that it uses from the files in c/, and with no others.
import { readFileSync } from 'node:fs';
import { reproFile } from '../../model/package.ts';
import { groupBy } from '../../model/text/wording.ts';
import { WIDTH, wrap } from './c-text.ts';

export const C_FILES =
  'base.h memory.c blocks.c tls.c server.c records.c jam.c accept.c hearing.c owed.c chunks.c calls.c upload.c loops.c'.split(
    ' ',
  );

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
  const macros = [...code.matchAll(/^#define (?!send\(|recv )(\w+)/gm)].map(([, name]) => name ?? '');
  code = code.replace(/^#.*/gm, '');
  for (let last = ''; last !== code; ) [last, code] = [code, code.replace(/[{([][^{}()[\]]*[})\]]/g, '@')];
  const declared = code.replace(/=[^,;]*/g, '').replace(/struct \w+ ?@?|__attribute__/g, '');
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
    return definitionsIn(source.slice(head.length), head.match(/^#(include <|define |pragma ).*/gm) ?? []);
  });
}

let library: Definition[] | undefined;

const VARIABLES = /^(static (?:unsigned |volatile |struct )?\w+) (?!\w+\()[^\n]*;$/;

/** One declaration for the variables of each type. */
function merged(declarations: string[]): string[] {
  const byType = groupBy(declarations, (text) => VARIABLES.exec(text)?.[1] ?? text);
  return [...byType].flatMap(([type, some]) => {
    const lists = some.map((text) => `${text.slice(type.length + 1, -1)},`);
    return wrap(lists, WIDTH - type.length).map((line) => `${type} ${line.slice(0, -1)};`);
  });
}

/**
 * All that `main` needs, each before its first use. One of `own` takes the place of the library's of that name.
 * The `constants` are the macros of case.h, and are written out.
 */
export function link(own: string[], constants: Record<string, string | number>): string {
  library ??= readLibrary();
  const spelled = new RegExp(`${COMMENTS_AND_LITERALS.source}|\\b(${Object.keys(constants).join('|')})\\b`, 'gs');
  const all = [...library, ...own.flatMap((text) => definitionsIn(text))].map((definition) => ({
    ...definition,
    text: definition.text.replace(spelled, (match, name?: string) => (name ? String(constants[name]) : match)),
  }));
  const byName = new Map(all.flatMap((definition) => definition.names.map((name) => [name, definition])));
  const [seen, needed] = [new Set<Definition>(), [] as string[]];
  function need(name: string, user?: Definition): void {
    const definition = byName.get(name);
    if (!definition || definition === user) return;
    // A function that is still being gathered is used by one that it uses.
    if (seen.has(definition) && !needed.includes(definition.text))
      needed.push(
        codeOf(definition.text)
          .trim()
          .replace(/ \{\n.*/s, ';'),
      );
    if (seen.has(definition)) return;
    seen.add(definition);
    for (const word of new Set(wordsIn(definition.text))) need(word, definition);
    needed.push(definition.text);
  }
  need('main');

  const head = [...new Set(all.filter((each) => seen.has(each)).flatMap((each) => each.includes))];
  const isPragma = (line: string): number => Number(line.startsWith('#pragma'));
  const macros = needed.filter((text) => text.startsWith('#define') || /^[^\n]*\);$/.test(text));
  const variables = needed.filter((text) => VARIABLES.test(text));
  // Such a block includes headers, which our macros must not reach.
  const conditional = needed.filter((text) => text.startsWith('#ifdef'));
  const rest = needed.filter((text) => ![macros, variables, conditional].some((kind) => kind.includes(text)));
  const top = head.sort((a, b) => isPragma(a) - isPragma(b)).join('\n');
  return `${[top, ...conditional, [...macros, ...merged(variables)].join('\n'), ...rest].join('\n\n')}\n`;
}
