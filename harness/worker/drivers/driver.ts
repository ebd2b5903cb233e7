import type { Curl } from '../../native/curl.ts';
import type { LiveTransfer } from '../transfer.ts';

/** One way of driving libcurl. What it can do is its row in model/drivers.ts. */
export interface DriverCode {
  /** It has no turn of its own in which to unpause. */
  unpausesInProgress?: true;
  /** Gives what runs one case. */
  open(curl: Curl): DriverRun;
}

/** For a driver that runs no transfers in parallel. */
export const alone =
  (drive: (transfer: LiveTransfer) => Promise<unknown>): DriverRun['drive'] =>
  (transfers) =>
    drive(transfers[0] as LiveTransfer);

export interface DriverRun {
  /** Runs these transfers to their ends, and takes the server's steps. A case may have two such rounds. */
  drive(transfers: LiveTransfer[]): Promise<unknown>;
  /** Its multi handle, which is cleaned up after the easy handles. */
  multi?: bigint;
}
