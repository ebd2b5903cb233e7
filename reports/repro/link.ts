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
function readLibrary(): [names: string, definition: Definition][] {
  return C_FILES.flatMap((name) => {
    const [top = '', ...pieces] = readFileSync(reproFile(name), 'utf8').split('\n//= ');
    const head = top.split('\n').filter((line) => line.startsWith('#') && !line.startsWith('#include "'));
    return pieces.map((piece): [string, Definition] => {
      const [names = '', ...lines] = piece.trimEnd().split('\n');
      return [names, { text: lines.join('\n'), head }];
    });
  });
}

/** Comments, literals and members are matched too, so that no word in them counts as a name. */
const TOKEN = /\/\*.*?\*\/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'|(?:\.|->)?\w+/gs;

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

/** All that `main` needs, each before its first use. The `constants` are the macros of case.h, and are written out. */
export function link(own: Definitions, variables: Variable[], constants: Record<string, string | number>): string {
  const spelled = (word: string): string => (Object.hasOwn(constants, word) ? String(constants[word]) : word);
  const written = Object.entries(own).map(([names, code]): [string, Definition] => [
    names,
    { text: linesOf(code).join('\n'), head: [] },
  ]);
  const all = [...readLibrary(), ...written].filter(([, { text }]) => text);
  for (const [, definition] of all) definition.text = definition.text.replace(TOKEN, spelled);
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
  need('main');

  const head = [...new Set(all.flatMap(([, each]) => (begun.has(each) ? each.head : [])))];
  // Such a block includes headers, which our macros must not reach.
  const conditional = [...needed].filter((text) => text.startsWith('#ifdef'));
  const short = [...needed].filter((text) => text.startsWith('#define') || !/[{\n]/.test(text));
  const long = [...needed].filter((text) => !conditional.includes(text) && !short.includes(text));
  const top = head.sort((a, b) => Number(a.startsWith('#pragma')) - Number(b.startsWith('#pragma')));
  const globals = declarationsOf(variables.filter(({ name }) => words.has(name)));
  return `${[top.join('\n'), ...conditional, [...globals, ...short].join('\n'), ...long].join('\n\n')}\n`;
}
