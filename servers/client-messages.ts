import type { Writable } from 'node:stream';
import * as ws from 'ws';
import type { SentFrame } from '../model/trace/trace.ts';

/** The type declarations of ws leave out the Receiver that it exports. */
const { Receiver } = ws as unknown as {
  Receiver: new (options: { isServer: boolean; skipUTF8Validation: boolean; maxPayload: number }) => Writable;
};

const LONGEST_MESSAGE = 4096;

/** Hands the client's bytes to the parser of an ordinary ws server. It stops at a malformed frame or a long message. */
export function messageReader(note: (frame: SentFrame) => void): (bytes: Buffer) => void {
  const receiver = new Receiver({ isServer: true, skipUTF8Validation: true, maxPayload: LONGEST_MESSAGE })
    .on('message', (data: Buffer, binary: boolean) => {
      note({ type: binary ? 'binary' : 'text', hex: data.toString('hex') });
    })
    .on('ping', (data: Buffer) => note({ type: 'ping', hex: data.toString('hex') }))
    .on('pong', (data: Buffer) => note({ type: 'pong', hex: data.toString('hex') }))
    .on('conclude', (code: number, reason: Buffer) => {
      const hex = code === 1005 ? '' : code.toString(16).padStart(4, '0') + reason.toString('hex');
      note({ type: 'close', hex });
    })
    .on('error', () => {});
  return (bytes) => {
    if (receiver.errored || !receiver.writable) return;
    receiver.write(bytes);
    // The event would come only after the trace has been taken.
    const error = receiver.errored as NodeJS.ErrnoException | null;
    if (error && error.code !== 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH')
      note({ type: 'malformed', problem: error.message });
  };
}
