// The processors for which we can say how to build and run a program, under the names that each tool has for them.

export interface Processor {
  debian: string;
  /** Names its compiler and its library folder. */
  triplet: string;
  qemu: string;
  /** glibc's, in that folder. */
  loader: string;
}

type Row = [elf: string, node: string, debian: string, triplet: string, qemu: string, loader: string];

/** An ELF header's machine, word size and byte order. */
const ROWS: Row[] = [
  ['62 8 little', 'x64', 'amd64', 'x86_64-linux-gnu', 'x86_64', 'ld-linux-x86-64.so.2'],
  ['3 4 little', 'ia32', 'i386', 'i386-linux-gnu', 'i386', 'ld-linux.so.2'],
  ['183 8 little', 'arm64', 'arm64', 'aarch64-linux-gnu', 'aarch64', 'ld-linux-aarch64.so.1'],
  ['40 4 little', 'arm', 'armhf', 'arm-linux-gnueabihf', 'arm', 'ld-linux-armhf.so.3'],
  ['21 8 little', 'ppc64', 'ppc64el', 'powerpc64le-linux-gnu', 'ppc64le', 'ld64.so.2'],
  ['22 8 big', 's390x', 's390x', 's390x-linux-gnu', 's390x', 'ld64.so.1'],
  ['243 8 little', 'riscv64', 'riscv64', 'riscv64-linux-gnu', 'riscv64', 'ld-linux-riscv64-lp64d.so.1'],
];
const KNOWN = ROWS.map(([elf, node, debian, triplet, qemu, loader]) => ({ elf, node, debian, triplet, qemu, loader }));
const [EM_ARM, EF_ARM_ABI_FLOAT_SOFT] = [40, 0x200];

export const HOST_PROCESSOR: Processor | undefined = KNOWN.find(({ node }) => node === process.arch);

export function processorOf(machine: number, wordSize: number, isBig: boolean, flags: number): Processor | undefined {
  if (machine === EM_ARM && flags & EF_ARM_ABI_FLOAT_SOFT) return undefined;
  return KNOWN.find(({ elf }) => elf === `${machine} ${wordSize} ${isBig ? 'big' : 'little'}`);
}
