// Reads pcap and pcapng through tshark, which puts the segments in order and decrypts TLS.
import type { Recording, Segment } from '../../formats/capture/recording.ts';
import { findTool, runTool } from '../../harness/targets/tool.ts';
import { UserError } from '../../model/errors.ts';
import { groupBy } from '../../model/text/wording.ts';

/** What the packets that open, reset or damage a TCP stream say of it. */
interface Stream {
  id: string;
  /** `other` is a stream whose start is there, and is neither HTTP nor TLS. */
  start: 'http' | 'tls' | 'other' | 'missing';
  serverPort?: string;
  wasReset: boolean;
  isCut: boolean;
}

const MOST_STREAMS = 500;
const FIELDS = [
  'tcp.stream',
  'tcp.dstport',
  'tcp.flags.syn',
  'tcp.flags.reset',
  'frame.len',
  'frame.cap_len',
  'tcp.payload',
];
const TELLING =
  'tcp && (tcp.flags.syn == 1 || tcp.flags.reset == 1 || frame.cap_len < frame.len || (tcp.seq == 1 && tcp.len > 0))';
const LOST = /^\[\d+ bytes missing in capture file\]/;

async function tshark(path: string, args: string[]): Promise<string> {
  const program = findTool('tshark');
  if (!program) {
    throw new UserError(
      `reading the capture ${path} needs tshark, which is not on PATH`,
      "Install Wireshark's tshark, as with: apt install tshark. The output of curl --trace needs no tool.",
    );
  }
  // The reassembly of HTTP and of frames would only cost time.
  const { ok, stdout, stderr } = await runTool(program, ['-n', '-r', path, '--disable-protocol', 'http', ...args]);
  if (ok) return stdout;
  const cause = /^tshark: (.*)/m.exec(stderr)?.[1] ?? 'it gave no reason';
  throw new UserError(`tshark cannot read the capture ${path}: ${cause}`, 'Copy or capture it again.');
}

function streamOf(id: string, packets: string[][]): Stream {
  const isSet = (flag = ''): boolean => flag === '1' || flag === 'True';
  const opening = (pattern: RegExp): string[] | undefined =>
    packets.find(([, , , , , , hex = '']) => pattern.test(Buffer.from(hex.slice(0, 20), 'hex').toString('latin1')));
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these bytes begin a ClientHello.
  const [http, tls] = [opening(/^(GET|CONNECT) /), opening(/^\x16\x03...\x01/s)];
  const serverPort = (http ?? tls)?.[1];
  return {
    id,
    start: http ? 'http' : tls ? 'tls' : packets.some(([, , syn]) => isSet(syn)) ? 'other' : 'missing',
    serverPort,
    wasReset: packets.some(([, to, , reset]) => isSet(reset) && to !== serverPort),
    isCut: packets.some(([, , , , length, captured]) => Number(captured) < Number(length)),
  };
}

/** tshark indents the lines of one side. The client is the side that begins. */
function segmentsIn(followed: string): Segment[] {
  const lines = followed.split('\n').filter((line) => /^\t?[\da-f]+$/.test(line));
  const isIndented = (line = ''): boolean => line.startsWith('\t');
  return lines.map((line) => ({
    from: isIndented(line) === isIndented(lines[0]) ? 'client' : 'server',
    bytes: Buffer.from(line.trim(), 'hex'),
  }));
}

export interface PacketRecording extends Recording {
  /** Why its bytes are not all there, if they are not. */
  damage?: 'cut' | 'lost' | 'encrypted';
}

export interface Packets {
  /** Every connection that begins with HTTP or TLS. */
  recordings: PacketRecording[];
  /** The start of another connection is missing. */
  lacksStart: boolean;
}

export async function recordingsInPackets(path: string, keyLog?: string): Promise<Packets> {
  const table = await tshark(path, ['-Y', TELLING, '-T', 'fields', ...FIELDS.flatMap((field) => ['-e', field])]);
  const packets = table.split('\n').flatMap((line) => (line ? [line.split('\t')] : []));
  const all = [...groupBy(packets, ([id = '']) => id)].map(([id, own]) => streamOf(id, own));
  const streams = all.filter(({ start }) => start === 'http' || start === 'tls');
  if (streams.length > MOST_STREAMS) {
    throw new UserError(
      `the capture ${path} has ${streams.length} HTTP and TLS connections, and at most ${MOST_STREAMS} are read`,
      'Keep the one that matters, as with: tshark -r CAPTURE -Y "tcp.stream == N" -w one.pcapng',
    );
  }
  const args = streams.flatMap(({ id, start, serverPort }) =>
    start === 'tls'
      ? ['-d', `tcp.port==${serverPort},tls`, '-z', `follow,tls,raw,${id}`]
      : ['-z', `follow,tcp,raw,${id}`],
  );
  const keys = keyLog === undefined ? [] : ['-o', `tls.keylog_file:${keyLog}`];
  const followed = streams.length > 0 ? (await tshark(path, ['-q', ...keys, ...args])).split(/^Filter: \S+ eq /m) : [];
  const recordings = streams.map(({ id, start, wasReset, isCut }): PacketRecording => {
    const segments = segmentsIn(followed.find((each) => each.startsWith(`${id}\n`))?.slice(id.length) ?? '');
    const isLost = segments.some(({ bytes }) => LOST.test(bytes.toString('latin1', 0, 60)));
    const damage = isCut ? 'cut' : isLost ? 'lost' : start === 'tls' && segments.length === 0 ? 'encrypted' : undefined;
    return { segments, wasReset, damage };
  });
  return { recordings, lacksStart: all.some(({ start }) => start === 'missing') };
}
