import { receiveOnce } from './drivers/call-loop.ts';
import { startSend } from './sending.ts';
import type { LiveTransfer } from './transfer.ts';
import { startFrame } from './upload.ts';

/** Makes the calls that the application makes before it has connected, or after the transfer has ended. */
export async function callUnconnected(transfer: LiveTransfer, moment: 'before' | 'after'): Promise<void> {
  for (const [index, action] of transfer.actions.entries()) {
    if (action.at !== moment) continue;
    if (action.do === 'send') await startSend(transfer, index).call();
    if (action.do === 'receive') await receiveOnce(transfer, index);
    if (action.do === 'start-frame') {
      transfer.recorder.note({ is: action.do, action: index, code: await startFrame(transfer, action) });
    }
  }
}
