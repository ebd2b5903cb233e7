import { UserError } from '../../model/errors.ts';
import { OTHER_PLATFORMS } from '../../model/program/program.ts';
import type { PackageKind } from './archive.ts';
import type { Foreign } from './elf.ts';

/** The package that holds a library, which then has no file of its own. */
export interface Container {
  path: string;
  kind: PackageKind;
  /** Debian's, if the package's name tells. */
  suite?: string;
}

/** Refuses a library that only a bridge can test, with what it takes to say how. */
export class ForeignLibrary extends UserError {
  readonly elf: Foreign;
  /** Absolute, or else its place in the package. */
  readonly file: string;
  readonly container?: Container;

  constructor(message: string, elf: Foreign, file: string, container?: Container) {
    super(message, OTHER_PLATFORMS);
    this.elf = elf;
    this.file = file;
    this.container = container;
  }
}
