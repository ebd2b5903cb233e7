import type { Readable, Writable } from 'node:stream';

/** A running `node dist/worker.cjs`, here or in a container. It ends when its input does. */
export interface WorkerProcess {
  stdin: Writable;
  stdout: Readable;
  stderr: Readable;
  /** Never rejects. */
  exited: Promise<{ code: number | null; signal: string | null }>;
  /** Ends it at once, whatever it is doing. */
  kill(): void;
  /** Only for a process of this machine. */
  pid?: number;
}

/** What the user hands to a library. */
export interface Setup {
  env?: Record<string, string>;
  /** Libraries to load before it, for the symbols that it expects of its host. */
  preload?: string[];
}

/** What a worker is to load. */
export interface Loading extends Pick<Setup, 'preload'> {
  library: string;
  /** Do without RTLD_DEEPBIND. */
  shallow?: boolean;
}

export const firstLineFor = (loading: Loading): string => `${JSON.stringify(loading)}\n`;

/** A library, ready to be loaded. */
export interface Target {
  /** The argument as given, without a command's secrets; for a range or `all`, the release. */
  name: string;
  /** What the user must be told about how the name became a library. */
  notes: string[];
  /** The git checkout of curl in which it was built. */
  checkout?: string;
  /** Starts one more worker on it. */
  start(setup?: Setup): Promise<WorkerProcess>;
  /** Releases what the target holds, such as a container or unpacked files. Safe to call twice. */
  close(): Promise<void>;
}
