import { CODE } from '../../../model/trace.ts';
import { advance } from '../lock-step.ts';
import { nextLook, whileServing } from '../polling.ts';
import { end, type LiveTransfer } from '../transfer.ts';
import { sendAndReceive } from './call-loop.ts';
import type { DriverCode } from './driver.ts';

async function connect(transfer: LiveTransfer): Promise<number> {
  let hasReturned = false;
  const performed = transfer.library.curl.perform(transfer.easy).finally(() => (hasReturned = true));
  if (!transfer.testCase.script.handshake) return whileServing(performed);
  await whileServing(Promise.race([transfer.begun, performed]));
  for (let looks = 0; !hasReturned && transfer.playback?.next()?.do === 'head'; ) {
    looks = advance(transfer, () => 'busy') ? 0 : looks + 1;
    await nextLook(looks);
  }
  return whileServing(performed);
}

async function connectAndReceive(transfer: LiveTransfer): Promise<void> {
  const code = await connect(transfer);
  return code === CODE.OK ? sendAndReceive(transfer) : end(transfer, code);
}

/** Connects with curl_easy_perform, then calls to receive. The server takes a step whenever there is nothing to read. */
export const recv: DriverCode = {
  open: () => ({ drive: (transfers) => Promise.all(transfers.map(connectAndReceive)) }),
};
