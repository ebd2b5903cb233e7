import type { Readable, Writable } from 'node:stream';

/** A running `node dist/worker.cjs`, here or in a container. It ends when its input does. */
export interface WorkerProcess {
  stdin: Writable;
  stdout: Readable;
  stderr: Readable;
  /** Takes the secrets of its environment out of what the library has printed. */
  redact?(text: string): string;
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

/** What the FFI bridge is to load. */
export interface Loading extends Pick<Setup, 'preload'> {
  library: string;
  /** Do without RTLD_DEEPBIND. */
  shallow?: boolean;
}

/** How a worker starts its bridge. `env` is added to the worker's own. */
export interface BridgeCommand {
  program: string;
  args: string[];
  env?: Record<string, string | undefined>;
}

export const firstLineFor = (command: BridgeCommand): string => `${JSON.stringify(command)}\n`;

/** A library, ready to be loaded. */
export interface Target {
  /** The argument as given, without a command's secrets; for a range or `all`, the release. */
  name: string;
  /** What the user must be told about how the name became a library. */
  notes: string[];
  /** The git checkout of curl in which it was built. */
  checkout?: string;
  /** Starts one more worker on it. A program inherits the descriptor `listener`, in case it is a bridge. */
  start(setup?: Setup, listener?: number): Promise<WorkerProcess>;
  /** Releases what the target holds, such as a container or unpacked files. Safe to call twice. */
  close(): Promise<void>;
}
