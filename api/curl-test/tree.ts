// Adds a test to a tree of curl: two new files, and a line in each of two lists.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UserError } from '../../model/errors.ts';

/** curl's WebSocket tests are numbered from here. */
const FIRST_NUMBER = 2700;

const filesOf = (number: number): [string, string] => [`tests/data/test${number}`, `tests/libtest/lib${number}.c`];

const LISTS = [
  { path: 'tests/data/Makefile.am', line: /^ {2}test(\d+) \\$/gm },
  { path: 'tests/libtest/Makefile.inc', line: /^ {2}lib(\d+)\.c \\$/gm },
];

export interface CurlTree {
  /** The first that is free. */
  number: number;
  licence: string;
  /** Gives the paths that it wrote. */
  add(data: string, libtest: string): string[];
}

export function openCurlTree(root: string): CurlTree {
  function refuse(path: string): never {
    throw new UserError(
      `${root} has no ${path} as curl 8.23.0 has it`,
      "Name the top folder of a recent tree of curl's source.",
    );
  }
  const read = (path: string): string =>
    existsSync(join(root, path)) ? readFileSync(join(root, path), 'utf8') : refuse(path);
  const licence = /^\/\*.*?\*\//s.exec(read('tests/libtest/first.c'))?.[0] ?? refuse('tests/libtest/first.c');
  let number = FIRST_NUMBER;
  while (filesOf(number).some((path) => existsSync(join(root, path)))) number++;

  // Each list is in numerical order.
  const lists = LISTS.map(({ path, line }): [string, string] => {
    const text = read(path);
    const next = [...text.matchAll(line)].find(([, listed]) => Number(listed) > number) ?? refuse(path);
    return [path, `${text.slice(0, next.index)}${next[0].replace(/\d+/, String(number))}\n${text.slice(next.index)}`];
  });
  function add(data: string, libtest: string): string[] {
    const [dataPath, libtestPath] = filesOf(number);
    const files: [string, string][] = [[dataPath, data], [libtestPath, libtest], ...lists];
    try {
      for (const [path, text] of files) writeFileSync(join(root, path), text);
    } catch (error) {
      throw new UserError(
        `cannot write the test: ${messageOf(error)}`,
        '"git status" shows what was written before that.',
      );
    }
    return files.map(([path]) => path);
  }
  return { number, licence, add };
}
