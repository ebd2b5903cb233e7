import { type Ended, startProgram } from './cli.ts';
import { compileProgram } from './compile.ts';
import { releasePrefix } from './releases.ts';

export const TLS_FLAGS = ['-DTLS', '-lssl', '-lcrypto'];

/** Compiles a reproducer with no warning allowed. It finds its libcurl only when it is run. */
export async function buildRepro(source: string, flags: string[] = []): Promise<string> {
  const prefix = await releasePrefix('8.23.0');
  const curl = [`-I${prefix}/include`, `-L${prefix}/lib`, '-Wl,--allow-shlib-undefined', '-lcurl'];
  return compileProgram(source, { flags: ['-std=c99', '-Wall', '-Wextra', '-Werror', ...curl, ...flags] });
}

export async function runRepro(program: string, version: string, env = {}): Promise<Ended> {
  const LD_LIBRARY_PATH = `${await releasePrefix(version)}/lib`;
  return startProgram(program, [], { env: { LD_LIBRARY_PATH, ...env } }).ended;
}

/** For a program that is known to hang. */
export const impatient = (source: string): string => source.replace(/alarm\(\d+\)/, 'alarm(2)');
