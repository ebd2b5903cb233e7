import { sendAndReceive } from './call-loop.ts';
import { perform } from './callback.ts';
import { alone, type DriverCode } from './driver.ts';

/** Connects with curl_easy_perform, then calls to receive. The server takes a step whenever there is nothing to read. */
export const recv: DriverCode = () => ({
  drive: alone(async (transfer) => sendAndReceive(transfer, await perform(transfer))),
});
