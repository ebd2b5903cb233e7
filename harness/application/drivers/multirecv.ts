import type { Result } from '../../bridge/curl.ts';
import { beforeLook } from '../../stepper/waiting.ts';
import { takeStep } from '../stepping.ts';
import type { LiveTransfer } from '../transfer.ts';
import { sendAndReceive } from './call-loop.ts';
import { alone, type DriverCode } from './driver.ts';
import { check, outOfMemory } from './multi-handle.ts';

async function connect(transfer: LiveTransfer): Promise<Result> {
  const { curl } = transfer;
  check('add_handle', await curl.multiAddHandle(transfer.easy));
  for (let looks = 0; ; looks++) {
    const { code } = await curl.multiPerform();
    const failure = outOfMemory(transfer, code);
    if (failure) return failure;
    check('perform', code);
    const result = await curl.multiInfoRead();
    if (result) return result;
    if (transfer.playback?.next()?.do === 'head' && (await takeStep(transfer, () => 'busy'))) looks = 0;
    // 8.10.0 makes no progress until it has been asked to wait.
    await curl.multiWait();
    await beforeLook(looks);
  }
}

/** Connects under a multi handle. CURLOPT_CONNECT_ONLY(3) has the easy handle stay added while it is in use. */
export const multirecv: DriverCode = (curl) => ({
  open: curl.multiInit,
  close: curl.multiCleanup,
  drive: alone(async (transfer) => {
    await sendAndReceive(transfer, await connect(transfer));
    await curl.multiRemoveHandle(transfer.easy);
  }),
});
