// The read callback: it works through the actions whose moment is `upload`.
import { type Action, isRaw } from '../../model/case.ts';
import { ownFrameOf } from '../../model/conversation.ts';
import { payloadBytes, payloadSize } from '../../model/payload.ts';
import { flagsOf, rawBytes, rawFrameOf } from '../../model/sending.ts';
import { type Calls, type NativeCall, READFUNC_PAUSE } from '../native/curl.ts';
import { view } from '../native/memory.ts';
import { dropDeadline } from './lock-step.ts';
import type { LiveTransfer } from './transfer.ts';

export const startFrameCall = ({ easy }: LiveTransfer, action: Action): NativeCall => [
  'curl_ws_start_frame',
  easy,
  BigInt(flagsOf(action)),
  BigInt(action.fragsize ?? 0),
];

function dueAction({ actions, upload }: LiveTransfer): Action | undefined {
  while (upload.next < actions.length && actions[upload.next]?.at !== 'upload') upload.next++;
  return actions[upload.next];
}

/** Copies as much of a send as fits, and gives the count. */
function give(transfer: LiveTransfer, action: Action, buffer: bigint, room: number): number {
  const { upload, recorder } = transfer;
  const { payload } = ownFrameOf(action);
  if (upload.given === 0) upload.raw = isRaw(transfer.testCase.client) ? rawBytes(rawFrameOf(action)) : undefined;
  const { raw } = upload;
  const total = raw?.length ?? payloadSize(payload);
  const to = Math.min(total, upload.given + room);
  const bytes = raw?.subarray(upload.given, to) ?? payloadBytes(payload, upload.given, to);
  if (bytes.length > 0) {
    view(buffer, bytes.length).set(bytes);
    recorder.note({ is: 'upload', action: upload.next, size: bytes.length });
  }
  upload.given = to === total ? 0 : to;
  if (to === total) upload.next++;
  return bytes.length;
}

/** One call starts at most one frame, and then gives bytes or pauses. */
export function* onRead(transfer: LiveTransfer, buffer: bigint, room: number): Calls<bigint> {
  const { upload, recorder } = transfer;
  dropDeadline(transfer);
  if (upload.isOver) return 0n;
  let hasStarted = false;
  for (let action = dueAction(transfer); action?.do === 'start-frame' && !hasStarted; action = dueAction(transfer)) {
    transfer.isCalling = true;
    const code = yield startFrameCall(transfer, action);
    transfer.isCalling = false;
    recorder.note({ is: 'start-frame', action: upload.next++, code });
    hasStarted = code === 0;
  }
  const action = dueAction(transfer);
  if (action?.do === 'pause') {
    upload.next++;
    upload.pausedAt = transfer.accepted;
    recorder.note({ is: 'pause-upload' });
    return READFUNC_PAUSE;
  }
  const size = action?.do === 'send' ? give(transfer, action, buffer, room) : 0;
  upload.isOver = size === 0 && !hasStarted;
  if (upload.isOver) recorder.note({ is: 'upload', size });
  return BigInt(size);
}
