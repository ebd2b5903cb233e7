import { createRequire } from 'node:module';

// The `imports` of package.json resolve alike from the sources and from the bundles in dist/.
const require = createRequire(import.meta.url);

export const SUITE_VERSION: string = (require('#package') as { version: string }).version;

/** The path of a file of the reproducers' C. */
export function reproFile(name: string): string {
  return require.resolve(`#repro/${name}`);
}

/** The path of a built file, such as `worker.cjs`. */
export function distFile(name: string): string {
  return require.resolve(`#dist/${name}`);
}
