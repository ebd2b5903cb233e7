// A library that was built with AddressSanitizer or UndefinedBehaviorSanitizer, in a Node that was not.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UserError } from '../../model/errors.ts';
import { type Elf, type Sanitizer, tryElf } from './elf.ts';
import { findTool } from './tool.ts';

const NAMES = { asan: 'AddressSanitizer', ubsan: 'UndefinedBehaviorSanitizer' };
/** GCC's and Clang's. */
const RUNTIME = { asan: /^lib(asan\.so|clang_rt\.asan\b)/, ubsan: /^lib(ubsan\.so|clang_rt\.(asan|ubsan))/ };
const CLANG_RUNTIME = { asan: 'asan', ubsan: 'ubsan_standalone' };

type Variables = Record<string, string | undefined>;

/** The user's options stay, such as suppressions. Ours come last: a report must end the case, and reach us. */
export function sanitizerOptions(env: Variables, moreForAsan: string[] = []): Record<string, string> {
  const join = (...options: (string | undefined)[]): string => options.filter(Boolean).join(':');
  const ours = 'halt_on_error=1:log_path=stderr:color=never:print_summary=1';
  return {
    ASAN_OPTIONS: join(env.ASAN_OPTIONS, ours, ...moreForAsan),
    UBSAN_OPTIONS: join('print_stacktrace=1:report_error_type=1', env.UBSAN_OPTIONS, ours),
  };
}

export interface Sanitizing {
  note: string;
  /** The library does not link ASan, so under RTLD_DEEPBIND it would get glibc's malloc in place of ASan's. */
  shallow: boolean;
  /** The worker's variables, given the user's. A runtime among `preload` is used in place of ours. */
  variables(env: Variables, preload: string[]): Record<string, string>;
}

/** By its path if the library says where it is. The loader finds any other by its name. */
function linkedRuntime(file: string, { needed, rpath, runpath }: Elf, sanitizer: Sanitizer): string | undefined {
  const name = needed.find((each) => RUNTIME[sanitizer].test(basename(each)));
  const folders = [...rpath, ...runpath].map((folder) => folder.replace(/\$\{?ORIGIN\}?/g, () => dirname(file)));
  return name && (folders.map((folder) => join(folder, name)).find(tryElf) ?? name);
}

/** Clang leaves the runtime out of a shared library, and names itself in it. */
function clangRuntime(file: string, sanitizer: Sanitizer): string | undefined {
  const major = /clang version (\d+)/.exec(readFileSync(file, 'latin1'))?.[1];
  const clang = findTool(`clang-${major}`, 'clang');
  if (!clang) return undefined;
  const stem = `libclang_rt.${CLANG_RUNTIME[sanitizer]}`;
  return [`${stem}-${process.arch === 'x64' ? 'x86_64' : 'aarch64'}.so`, `${stem}.so`]
    .map((name) => spawnSync(clang, [`-print-file-name=${name}`], { encoding: 'utf8' }).stdout?.trim() ?? '')
    .find((path) => path.startsWith('/') && tryElf(path));
}

/** Undefined for an ordinary library. */
export function sanitizingOf(name: string, file: string): Sanitizing | undefined {
  const elf = tryElf(file);
  const [first] = elf?.sanitizers ?? [];
  if (!elf || !first) return undefined;
  const linked = linkedRuntime(file, elf, first);
  // Clang keeps its runtime where the loader does not look.
  const found = !linked || linked.startsWith('libclang_rt') ? (clangRuntime(file, first) ?? linked) : linked;
  const shallow = first === 'asan' && !linked;
  const notes = [
    `It was built with ${elf.sanitizers.map((each) => NAMES[each]).join(' and ')}, and a report fails its case.`,
    ...(first === 'asan' ? ['For the stack of a leak, run it through clients/bridge.c.'] : []),
    ...(shallow
      ? ["It does not link the runtime, so Node's OpenSSL stands in for its own. Link it with -shared-libsan."]
      : []),
  ];
  return {
    note: notes.join(' '),
    shallow,
    variables(env, preload) {
      const runtime = preload.find((each) => RUNTIME[first].test(basename(each))) ?? found;
      if (!runtime) {
        throw new UserError(
          `${name} was built with ${NAMES[first]}, whose runtime it does not link and no clang on PATH has`,
          "Add --preload with the compiler's shared runtime, such as libclang_rt.asan-x86_64.so.",
        );
      }
      // ASan must come first in the process. Node frees little at exit, so its leaks would bury libcurl's.
      return { ...sanitizerOptions(env, ['detect_leaks=0']), LD_PRELOAD: `${runtime} ${env.LD_PRELOAD ?? ''}`.trim() };
    },
  };
}
