// Joins a case's own C with the definitions that it uses from the files in c/, and with no others.

import { readFileSync } from 'node:fs';
import { reproFile } from '../../model/package.ts';
import { groupBy } from '../../model/text/wording.ts';
import { type Definitions, linesOf, WIDTH, wrap } from './c-text.ts';

export const C_FILES =
  'base.h memory.c blocks.c tls.c server.c records.c pressure.c accept.c frames.c owed.c chunks.c calls.c upload.c loops.c'.split(
    ' ',
  );

/** A global of the case's own. Those of one type share a declaration. */
export interface Variable {
  type: string;
  name: string;
  declarator: string;
}

interface Definition {
  text: string;
  /** The lines that its file needs at the top. */
  head: string[];
}

/** In a file of c/, each definition follows a line `//= NAME...`. */
function readLibrary(files: string[]): [names: string, definition: Definition][] {
  return files.flatMap((name) => {
    const [top = '', ...pieces] = readFileSync(reproFile(name), 'utf8').split('\n//= ');
    const head = top.split('\n').filter((line) => line.startsWith('#') && !line.startsWith('#include "'));
    return pieces.map((piece): [string, Definition] => {
      const [names = '', ...lines] = piece.trimEnd().split('\n');
      return [names, { text: lines.join('\n'), head }];
    });
  });
}

/** Comments, literals and members are matched too, so that no word in them counts as a name. */
export const TOKEN = /\/\*.*?\*\/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'|(?:\.|->)?\w+/gs;

const prototypeOf = (text: string): string =>
  text
    .split('\n')
    .find((line) => line.startsWith('static '))
    ?.replace(/ \{$/, ';') ?? '';

function declarationsOf(variables: Variable[]): string[] {
  return [...groupBy(variables, ({ type }) => type)].flatMap(([type, some]) =>
    wrap(
      some.map(({ declarator }) => `${declarator},`),
      WIDTH - type.length - 8,
    ).map((line) => `static ${type} ${line.slice(0, -1)};`),
  );
}

/** Words of C, and what is written in their place. */
export type Spellings = Record<string, string | number>;

export const respell = (text: string, spellings: Spellings): string =>
  text.replace(TOKEN, (word) => (Object.hasOwn(spellings, word) ? String(spellings[word]) : word));

interface Selection {
  /** Each definition comes before its first use. */
  texts: string[];
  /** The names that they define, and all words in them. */
  names: string[];
  words: Set<string>;
  head: string[];
}

/** All that `root` needs, of its own definitions and of those in the files. */
export function neededBy(root: string, own: Definitions, files: string[], constants: Spellings): Selection {
  const written = Object.entries(own).map(([names, code]): [string, Definition] => [
    names,
    { text: linesOf(code).join('\n'), head: [] },
  ]);
  const all = [...readLibrary(files), ...written].filter(([, { text }]) => text);
  for (const [, definition] of all) definition.text = respell(definition.text, constants);
  const byName = new Map(all.flatMap(([names, definition]) => names.split(' ').map((name) => [name, definition])));
  const [words, begun, needed] = [new Set<string>(), new Set<Definition>(), new Set<string>()];
  function need(name: string, user?: Definition): void {
    words.add(name);
    const definition = byName.get(name);
    if (!definition || definition === user || needed.has(definition.text)) return;
    // It is used by a function that it uses itself.
    if (begun.has(definition)) needed.add(prototypeOf(definition.text));
    else {
      begun.add(definition);
      for (const word of definition.text.match(TOKEN) ?? []) need(word, definition);
      needed.add(definition.text);
    }
  }
  need(root);
  const head = [...new Set(all.flatMap(([, each]) => (begun.has(each) ? each.head : [])))];
  return { texts: [...needed], names: [...byName.keys()].filter((name) => words.has(name)), words, head };
}

/** A reproducer's whole source. The `constants` are the macros of case.h, and are written out. */
export function link(own: Definitions, variables: Variable[], constants: Spellings): string {
  const { texts, words, head } = neededBy('main', own, C_FILES, constants);
  // Such a block includes headers, which our macros must not reach.
  const conditional = texts.filter((text) => text.startsWith('#ifdef'));
  const short = texts.filter((text) => text.startsWith('#define') || !/[{\n]/.test(text));
  const long = texts.filter((text) => !conditional.includes(text) && !short.includes(text));
  const top = head.sort((a, b) => Number(a.startsWith('#pragma')) - Number(b.startsWith('#pragma')));
  const globals = declarationsOf(variables.filter(({ name }) => words.has(name)));
  return `${[top.join('\n'), ...conditional, [...globals, ...short].join('\n'), ...long].join('\n\n')}\n`;
}
