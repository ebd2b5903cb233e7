// Tells a capture from a case file, by its first bytes.
import { open, stat } from 'node:fs/promises';
import { UserError } from '../../model/errors.ts';
import { decoderFor } from '../text-file.ts';

export type CaptureKind = 'packets' | 'trace';

/** pcap in both byte orders, with microseconds and nanoseconds, and pcapng. */
const MAGIC = ['a1b2c3d4', 'd4c3b2a1', 'a1b23c4d', '4d3cb2a1', '0a0d0d0a'];

/** What --trace-time and --trace-ids put before a line. */
export const PREFIX = String.raw`^(?:[\d:.]+ )?(?:\[([\dx]+-[\dx]+)\] )?`;

const TRACE_AGAIN = 'Run curl again with --trace FILE, or capture the packets with tcpdump.';
const SENT_HEADER = `${PREFIX}=> Send header, .*\\r?\\n`;

const LOOKALIKES: [RegExp, string][] = [
  [RegExp(`${SENT_HEADER}0000: [A-Z]{3}`, 'm'), 'the output of --trace-ascii, which lacks the bytes of the frames'],
  [RegExp(`${PREFIX}> (GET|CONNECT) .* HTTP/1`, 'm'), 'the output of curl -v, which lacks the bytes of the frames'],
  [/^\s*\{\s*"log"\s*:\s*\{/, 'a HAR file, which has messages and lacks their frames'],
];

/** Undefined for any other file, and for a pipe, which cannot be read twice. */
export async function captureKindOf(path: string): Promise<CaptureKind | undefined> {
  const isFile = await stat(path).then(
    (found) => found.isFile(),
    () => false,
  );
  const file = isFile ? await open(path).catch(() => undefined) : undefined;
  if (!file) return undefined;
  const { buffer, bytesRead } = await file.read(Buffer.alloc(1 << 20)).finally(() => file.close());
  const start = buffer.subarray(0, bytesRead);
  if (MAGIC.includes(start.toString('hex', 0, 4)) || /\.pcap(ng)?\.gz$/.test(path)) return 'packets';
  const text = decoderFor(start, false).decode(start);
  if (RegExp(`${SENT_HEADER}0000: [\\da-f]{2} `, 'm').test(text)) return 'trace';
  const [, lookalike] = LOOKALIKES.find(([pattern]) => pattern.test(text)) ?? [];
  if (lookalike) throw new UserError(`${path} is ${lookalike}`, TRACE_AGAIN);
  return undefined;
}
