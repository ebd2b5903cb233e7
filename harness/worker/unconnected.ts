import { DEFAULT_RECV_BUFFER } from '../../model/case.ts';
import { receiverFor } from './receiving.ts';
import { startSend } from './sending.ts';
import { type LiveTransfer, messageFor } from './transfer.ts';
import { startFrameCall } from './upload.ts';

async function receive(transfer: LiveTransfer): Promise<number> {
  const receiver = receiverFor(transfer);
  await transfer.library.curl.callAllAside(receiver.calls(transfer.easy, DEFAULT_RECV_BUFFER));
  return receiver.code();
}

/** Makes the calls that the application makes before it has connected, or after the transfer has ended. */
export async function callUnconnected(transfer: LiveTransfer, moment: 'before' | 'after'): Promise<void> {
  const { curl } = transfer.library;
  for (const [index, action] of transfer.actions.entries()) {
    if (action.at !== moment) continue;
    if (action.do === 'send') {
      const send = startSend(transfer, index);
      send.isOverAfter(await curl.callAside(send.nextCall()));
    } else if (action.do === 'receive' || action.do === 'start-frame') {
      const code = await (action.do === 'receive'
        ? receive(transfer)
        : curl.callAside(startFrameCall(transfer, action)));
      messageFor(transfer, code);
      transfer.recorder.note({ is: action.do, action: index, code });
    }
  }
}
