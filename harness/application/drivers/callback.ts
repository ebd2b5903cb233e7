import { end, type LiveTransfer } from '../transfer.ts';
import { alone, type DriverCode } from './driver.ts';

/** The server takes its steps in the progress callback, and while libcurl sleeps. */
export async function perform(transfer: LiveTransfer): Promise<number> {
  transfer.isPerforming = true;
  const code = await transfer.curl.easyPerform(transfer.easy);
  transfer.isPerforming = false;
  return transfer.unpauseError || code;
}

export const callback: DriverCode = () => ({
  drive: alone(async (transfer) => end(transfer, await perform(transfer))),
});
