import { CODE } from '../../../model/trace.ts';
import type { Curl } from '../../native/curl.ts';
import { advance } from '../lock-step.ts';
import { nextTurn } from '../polling.ts';
import { end, type LiveTransfer } from '../transfer.ts';
import { sendAndReceive } from './call-loop.ts';
import { alone, type DriverCode } from './driver.ts';
import { check, count, letRun, nextResult } from './multi-handle.ts';

async function connect(curl: Curl, multi: bigint, transfer: LiveTransfer): Promise<number> {
  check('add_handle', curl.multiAdd(multi, transfer.easy));
  for (let looks = 0; ; looks++) {
    check('perform', await letRun(curl, 'curl_multi_perform', [multi], []));
    const result = nextResult(curl, multi);
    if (result) return result.code;
    if (transfer.playback?.next()?.do === 'head' && advance(transfer, () => 'busy')) looks = 0;
    // 8.10.0 makes no progress until it has been asked to wait.
    curl.multiWait(multi, 0n, 0, 0, count.address);
    await nextTurn(looks);
  }
}

/** Connects under a multi handle. CURLOPT_CONNECT_ONLY(3) has the easy handle stay added while it is in use. */
export const multirecv: DriverCode = {
  open(curl) {
    const multi = curl.multiInit();
    async function drive(transfer: LiveTransfer): Promise<void> {
      const code = await connect(curl, multi, transfer);
      if (code === CODE.OK) await sendAndReceive(transfer);
      else end(transfer, code);
      await curl.multiRemove(multi, transfer.easy);
    }
    return { drive: alone(drive), multi };
  },
};
