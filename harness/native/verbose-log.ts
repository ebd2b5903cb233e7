// libcurl's own trace. It goes to a file in memory, since a debug callback could come under a synchronous call.
import { ftruncateSync, readSync } from 'node:fs';
import { libc } from './ffi.ts';

export interface VerboseLog {
  /** A FILE for CURLOPT_STDERR. */
  file: bigint;
  /** The whole lines that have come since it was last asked. */
  newLines(): string[];
  clear(): void;
}

const UNBUFFERED = 2;

export function openVerboseLog(): VerboseLog {
  const fd = libc('memfd_create', ['string', 'int'], 'int')('libcurl trace', 0);
  const file = libc('fdopen', ['int', 'string'], 'word')(fd, 'a');
  if (!file) throw new Error("this system gives no file in memory, which libcurl's trace needs");
  libc('setvbuf', ['word', 'word', 'int', 'word'], 'int')(file, 0n, UNBUFFERED, 0n);
  const block = Buffer.alloc(1 << 16);
  let [position, rest] = [0, ''];
  return {
    file,
    newLines() {
      for (let size = block.length; size === block.length; position += size) {
        size = readSync(fd, block, 0, block.length, position);
        rest += block.toString('latin1', 0, size);
      }
      const lines = rest.split(/\r?\n/);
      rest = lines.pop() ?? '';
      return lines.filter((line) => /\w/.test(line));
    },
    clear() {
      ftruncateSync(fd);
      [position, rest] = [0, ''];
    },
  };
}
