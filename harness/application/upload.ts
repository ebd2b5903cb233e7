// The read callback: it works through the actions whose moment is `upload`.
import { type Action, isRaw } from '../../model/case/case.ts';
import { ownFrameOf } from '../../model/case/conversation.ts';
import { payloadBytes, payloadSize } from '../../model/case/payload.ts';
import { flagsOf, rawBytes, rawFrameOf } from '../../model/case/sending.ts';
import { READFUNC_ABORT, READFUNC_PAUSE } from '../bridge/curl.ts';
import { isToDo, type LiveTransfer, probe } from './transfer.ts';

export const startFrame = ({ curl, easy }: LiveTransfer, action: Action): Promise<number> =>
  curl.wsStartFrame(easy, flagsOf(action), action.fragsize ?? 0);

function dueAction({ actions, upload }: LiveTransfer): Action | undefined {
  while (upload.next < actions.length && actions[upload.next]?.at !== 'upload') upload.next++;
  return actions[upload.next];
}

/** Hands over as much of a send as fits, and gives the count. */
function give(transfer: LiveTransfer, action: Action, room: number): number {
  const { upload, recorder } = transfer;
  const { payload } = ownFrameOf(action);
  if (upload.given === 0) upload.raw = isRaw(transfer.testCase.client) ? rawBytes(rawFrameOf(action)) : undefined;
  const { raw } = upload;
  const total = raw?.length ?? payloadSize(payload);
  const to = Math.min(total, upload.given + room);
  const bytes = raw?.subarray(upload.given, to) ?? payloadBytes(payload, upload.given, to);
  if (bytes.length > 0) {
    transfer.curl.giveBytes(bytes);
    transfer.offered += bytes.length;
    recorder.note({ is: 'upload', action: upload.next, size: bytes.length });
  }
  upload.given = to === total ? 0 : to;
  if (to === total) upload.next++;
  return bytes.length;
}

/** One call starts at most one frame, and then gives bytes or pauses. */
export async function onRead(transfer: LiveTransfer, room: number): Promise<number> {
  const { upload, recorder } = transfer;
  if (isToDo(transfer, 'ask', 'read')) await probe(transfer, 'read');
  if (upload.isOver) return 0;
  let hasStarted = false;
  for (let action = dueAction(transfer); action?.do === 'start-frame' && !hasStarted; action = dueAction(transfer)) {
    const code = await startFrame(transfer, action);
    recorder.note({ is: 'start-frame', action: upload.next++, code });
    hasStarted = code === 0;
    // The bytes would go out without the header that libcurl had no memory for.
    if (!hasStarted && transfer.testCase.client.failAllocations) return READFUNC_ABORT;
  }
  const action = dueAction(transfer);
  if (action?.do === 'pause') {
    upload.next++;
    upload.pausedAt = transfer.accepted;
    recorder.note({ is: 'pause-upload' });
    return READFUNC_PAUSE;
  }
  const size = action?.do === 'send' ? give(transfer, action, room) : 0;
  upload.isOver = size === 0 && !hasStarted;
  if (upload.isOver) recorder.note({ is: 'upload', size });
  return size;
}
