// Reads what curl --trace writes. Each block is one read or write, with its bytes in hex.
import { UserError } from '../../model/errors.ts';
import { PREFIX } from './kind.ts';
import type { Recording } from './recording.ts';

const BLOCK = RegExp(`${PREFIX}(=> Send|<= Recv) (header|data), (\\d+) bytes.*((?:\\n[\\da-f]{4,}: .*)*)`, 'gm');
const BYTES_A_LINE = 16;

function bytesOf(dump: string, size: number): Buffer {
  const lines = dump.split('\n').slice(1);
  const hex = lines.map((line, at) => {
    const start = line.indexOf(' ') + 1;
    return line.slice(start, start + 3 * Math.min(BYTES_A_LINE, size - at * BYTES_A_LINE)).replaceAll(' ', '');
  });
  return Buffer.from(hex.join(''), 'hex');
}

/** With --trace-ids the transfers may be interleaved. Without, each request begins a new one. */
export function recordingsInTrace(text: string, path: string): Recording[] {
  const all: Recording[] = [];
  const current = new Map<string, Recording>();
  for (const [, id = '', direction, part, size, dump = ''] of text.matchAll(BLOCK)) {
    const bytes = bytesOf(dump, Number(size));
    if (bytes.length !== Number(size)) {
      throw new UserError(
        `${path} is cut: a block of ${size} bytes has only ${bytes.length}`,
        'Use the file as curl wrote it, once curl has ended.',
      );
    }
    const from = direction === '=> Send' ? 'client' : 'server';
    if (from === 'client' && part === 'header' && /^[A-Z]+ /.test(bytes.toString('latin1', 0, 10))) {
      const recording = { segments: [] };
      all.push(recording);
      current.set(id, recording);
    }
    if (bytes.length > 0) current.get(id)?.segments.push({ from, bytes });
  }
  return all;
}
