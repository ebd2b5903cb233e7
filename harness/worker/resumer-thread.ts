import { parentPort, workerData } from 'node:worker_threads';
import { PAUSE_CONT } from '../native/curl.ts';
import { makeCallback, openLibrary } from '../native/ffi.ts';
import { CELL } from './resumer-cells.ts';

const { library, cells } = workerData as { library: string; cells: BigInt64Array };
const pause = openLibrary(library).sync('curl_easy_pause', ['word', 'int'], 'int');

function onProgress(): number {
  // The data that comes again may be answered with another pause, and the next progress call can be a second away.
  for (;;) {
    const easy = Atomics.exchange(cells, CELL.pausedHandle, 0n);
    if (!easy) return 0;
    const code = pause(easy, PAUSE_CONT);
    if (code !== 0) {
      Atomics.store(cells, CELL.error, BigInt(code));
      return 1;
    }
  }
}

parentPort?.postMessage(makeCallback(['word'], 'int', onProgress));
