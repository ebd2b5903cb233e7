// Makes a case of each WebSocket connection in a capture.

import { stat } from 'node:fs/promises';
import { caseOfUpgrade } from '../../formats/capture/conversation.ts';
import { recordingsInTrace } from '../../formats/capture/curl-trace.ts';
import { upgradeIn } from '../../formats/capture/handshake.ts';
import type { CaptureKind } from '../../formats/capture/kind.ts';
import { readTextFile } from '../../formats/text-file.ts';
import type { Case } from '../../model/case/case.ts';
import { DEFAULT_DRIVERS } from '../../model/case/drivers.ts';
import { CAPTURE_TOPIC } from '../../model/case/vocabulary.ts';
import { UserError } from '../../model/errors.ts';
import { type PacketRecording, type Packets, recordingsInPackets } from './tshark.ts';

export interface CaptureOptions {
  /** By default the payloads become filler. */
  keepPayloads?: boolean;
  /** A file as SSLKEYLOGFILE has it written. */
  keyLog?: string;
  /** The number of its first connection in the ids. */
  first?: number;
}

const MOST_BYTES = 200 * 2 ** 20;

const DAMAGE: Record<NonNullable<PacketRecording['damage']>, [cause: string, remedy: string]> = {
  cut: ['has packets that were cut short', 'Capture again with whole packets: tcpdump -s 0.'],
  lost: ['lacks some packets of a connection', 'Capture again, with a larger buffer: tcpdump -B 65536.'],
  encrypted: [
    'has TLS connections, and no key that opens them',
    'Run the client with SSLKEYLOGFILE=keys.txt while you capture, and then: import CAPTURE --key-log keys.txt',
  ],
};

/** One case for each connection. Its driver stands for any. */
export async function readCapture(path: string, kind: CaptureKind, options: CaptureOptions = {}): Promise<Case[]> {
  const { keepPayloads, keyLog, first = 1 } = options;
  const refusal = (cause: string, remedy: string): UserError => new UserError(`the capture ${path} ${cause}`, remedy);
  if ((await stat(path)).size > MOST_BYTES)
    throw refusal('is larger than 200 MiB', 'Keep only its start, or one connection.');
  const { recordings, lacksStart }: Packets =
    kind === 'packets'
      ? await recordingsInPackets(path, keyLog)
      : { recordings: recordingsInTrace(await readTextFile(path, 'capture'), path), lacksStart: false };

  const upgraded = recordings.flatMap((recording) => {
    const upgrade = upgradeIn(recording.segments);
    return upgrade ? { ...recording, upgrade } : [];
  });
  const damage = (upgraded.length > 0 ? upgraded : recordings).find((each) => each.damage)?.damage;
  if (damage) throw refusal(...DAMAGE[damage]);
  if (upgraded.length === 0 && lacksStart) {
    throw refusal('begins in the middle of a connection', 'Start the capture before the client connects.');
  }
  if (upgraded.length === 0) {
    throw refusal('has no WebSocket connection', 'It needs a request for an upgrade, and a 101 in answer.');
  }
  const asHex = (bytes: Uint8Array): { hex: string } => ({ hex: Buffer.from(bytes).toString('hex') });
  return upgraded.map(({ upgrade, wasReset }, at) => ({
    id: `${CAPTURE_TOPIC}/${first + at}`,
    ...caseOfUpgrade(upgrade, wasReset, keepPayloads ? asHex : undefined),
  }));
}

/** A capture does not say how its application received. */
export const underEachDriver = (testCase: Case): Case[] =>
  DEFAULT_DRIVERS.map((driver) => ({
    ...testCase,
    id: `${testCase.id}/${driver}`,
    client: { ...testCase.client, driver },
  }));
