import { DEFAULT_RECV_BUFFER } from '../../model/case/case.ts';
import { receive } from './drivers/call-loop.ts';
import { startSend } from './sending.ts';
import type { LiveTransfer } from './transfer.ts';
import { startFrame } from './upload.ts';

/** Makes the calls that the application makes before it has connected, or after the transfer has ended. */
export async function callUnconnected(transfer: LiveTransfer, moment: 'before' | 'after'): Promise<void> {
  for (const [index, action] of transfer.actions.entries()) {
    if (action.at !== moment) continue;
    if (action.do === 'send') await startSend(transfer, index).call();
    else if (action.do === 'receive' || action.do === 'start-frame') {
      const code =
        action.do === 'receive'
          ? (await receive(transfer, DEFAULT_RECV_BUFFER)).code
          : await startFrame(transfer, action);
      transfer.recorder.note({ is: action.do, action: index, code });
    }
  }
}
