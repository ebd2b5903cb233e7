// The bridge's stdin and stdout. Both block, since a callback must have its answer before it returns.
import { openSync, readSync, writeSync } from 'node:fs';
import { libc } from './ffi.ts';

/** `process.exit` would run the library's destructors, which it cannot expect during a transfer. */
export const exitNow = libc('_exit', ['int'], 'void') as (status: number) => never;

// What the library prints must not be taken for a message.
const output = libc('dup', ['int'], 'int')(1);
libc('dup2', ['int', 'int'], 'int')(openSync('/dev/null', 'w'), 1);

let unsaid = '';

/** The message is kept until `flush`. */
export function say(message: object): void {
  unsaid += `${JSON.stringify(message)}\n`;
}

export function flush(): void {
  if (unsaid) writeSync(output, unsaid);
  unsaid = '';
}

const block = Buffer.alloc(1 << 16);
let [at, filled] = [0, 0];

/** Answers false at the end of the input. */
function fill(): boolean {
  if (at < filled) return true;
  flush();
  [at, filled] = [0, readSync(0, block, 0, block.length, null)];
  return filled > 0;
}

export function readLine(): string | undefined {
  let line = '';
  while (fill()) {
    const end = block.indexOf('\n', at);
    const isWhole = end >= 0 && end < filled;
    line += block.toString('latin1', at, isWhole ? end : filled);
    at = isWhole ? end + 1 : filled;
    if (isWhole) return line;
  }
  return undefined;
}

export function readInto(bytes: Buffer, size: number): void {
  for (let done = 0; done < size && fill(); ) {
    const copied = block.copy(bytes, done, at, Math.min(filled, at + size - done));
    [done, at] = [done + copied, at + copied];
  }
}
