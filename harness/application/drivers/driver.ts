import type { Curl } from '../../bridge/curl.ts';
import type { Callback } from '../../bridge/protocol.ts';
import type { LiveTransfer } from '../transfer.ts';

/** One way of driving libcurl, which gives what runs one case. What it can do is its row in model/case/drivers.ts. */
export type DriverCode = (curl: Curl) => DriverRun;

export interface DriverRun {
  /** Before the first easy handle is made, and after the last is cleaned up. */
  open?(): void;
  close?(): Promise<unknown>;
  /** Runs these transfers to their ends, and takes the server's steps. A case may have two such rounds. */
  drive(transfers: LiveTransfer[]): Promise<void>;
  onMultiCallback?(callback: Extract<Callback, { callback: 'socket' | 'timer' }>): number;
}

/** For a driver that runs no transfers in parallel. */
export const alone =
  (drive: (transfer: LiveTransfer) => Promise<void>): DriverRun['drive'] =>
  (transfers) =>
    drive(transfers[0] as LiveTransfer);
