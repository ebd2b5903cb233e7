import type { Result } from '../../bridge/curl.ts';
import { end, type LiveTransfer } from '../transfer.ts';
import { alone, type DriverCode } from './driver.ts';

/** The server takes its steps in the progress callback, and while libcurl sleeps. */
export async function perform(transfer: LiveTransfer): Promise<Result> {
  transfer.isPerforming = true;
  const result = await transfer.curl.easyPerform(transfer.easy);
  transfer.isPerforming = false;
  return transfer.unpauseError ?? result;
}

export const callback: DriverCode = () => ({
  drive: alone(async (transfer) => end(transfer, await perform(transfer))),
});
