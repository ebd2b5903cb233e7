import { CODE } from '../../../model/trace.ts';
import { advance } from '../lock-step.ts';
import { nextLook, serveDuringCall } from '../polling.ts';
import { end, type LiveTransfer } from '../transfer.ts';
import { sendAndReceive } from './call-loop.ts';
import { alone, type DriverCode } from './driver.ts';
import { untilRequest } from './performing.ts';

async function connectAndReceive(transfer: LiveTransfer): Promise<void> {
  const { curl } = transfer.library;
  const performed = curl.perform(transfer.easy);
  if (transfer.testCase.script.handshake) await untilRequest(transfer, performed);
  for (let looks = 0; curl.thread.isInCall() && transfer.playback?.next()?.do === 'head'; ) {
    looks = advance(transfer, () => 'busy') ? 0 : looks + 1;
    await nextLook(curl.thread, looks);
  }
  serveDuringCall(curl.thread);
  const code = await performed;
  if (code === CODE.OK) await sendAndReceive(transfer);
  else end(transfer, code);
}

/** Connects with curl_easy_perform, then calls to receive. The server takes a step whenever there is nothing to read. */
export const recv: DriverCode = {
  open: () => ({ drive: alone(connectAndReceive) }),
};
