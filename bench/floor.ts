// `node floor.js LIBRARY` prints how long floor.c takes for the catalogue, against the suite's own server.

import { NOAUTOPONG, RAW_MODE } from '../harness/native/curl.ts';
import { openLibrary } from '../harness/native/ffi.ts';
import { exitNow } from '../harness/native/isolate.ts';
import { loadCurl } from '../harness/native/load.ts';
import { allocate } from '../harness/native/memory.ts';
import { advance } from '../harness/worker/lock-step.ts';
import { nextLook } from '../harness/worker/polling.ts';
import {
  type Case,
  type ChunkChoice,
  type Client,
  DEFAULT_RECV_BUFFER,
  schemeOf,
  transferCount,
} from '../model/case.ts';
import { isPlain } from '../model/conversation.ts';
import { DRIVERS } from '../model/drivers.ts';
import type { Playback } from '../servers/playback.ts';
import { startServer } from '../servers/server.ts';
import { catalogue } from '../suites/catalogue.ts';

const chunkNumber = (choice: ChunkChoice | undefined): number => (choice === 'every' ? -2 : (choice?.[0] ?? -1));

/** The fields of `struct client`, up to its sockets. */
function fieldsOf(client: Client): number[] {
  return [
    DRIVERS.indexOf(client.driver),
    Number(client.tls ?? 0),
    client.recvBuffer ?? DEFAULT_RECV_BUFFER,
    Number(client.peek ?? 0),
    client.bufferSize ?? 0,
    Number((client.raw ? RAW_MODE : 0n) | (client.noAutoPong ? NOAUTOPONG : 0n)),
    chunkNumber(client.pauseAt),
    client.failAt ?? -1,
    chunkNumber(client.sendAt),
    client.parallel ? 4 : [undefined, 'reused', 'reset', 'duplicated'].indexOf(client.handle),
    transferCount(client),
    client.probes?.length ?? 0,
  ];
}

const path = process.argv[2] ?? '';
loadCurl(path);
const floorRun = openLibrary(path).threaded('floor_run', ['word', 'word'], 'void');
const [struct, urls] = [allocate(128), allocate(8 * 64)];
const cases = catalogue().filter(isPlain);
const started = performance.now();
const servers = { plain: await startServer(false), tls: await startServer(true) };

async function transfer({ script, client }: Case, number: number): Promise<void> {
  const server = client.tls ? servers.tls : servers.plain;
  const fields = fieldsOf(client);
  for (const [i, value] of fields.entries()) struct.bytes.writeInt32LE(value, 4 * i);
  const scheme = schemeOf({ script, client });
  const begun = Array.from({ length: transferCount(client) }, (_, i) => {
    urls.bytes.write(`${scheme}://127.0.0.1:${server.port}/${number}-${i}\0`, 64 * i);
    return new Promise<Playback>((begin) => server.book(`/${number}-${i}`, { script, note() {}, begin }));
  });
  let ended = false;
  const done = floorRun(struct.address, urls.address).then(() => (ended = true));
  const played = begun.map(async (begins, i) => {
    const playback = await begins;
    const link = {
      playback,
      fd: struct.bytes.readInt32LE(4 * (fields.length + i)),
      arrived: -1,
      drained: -1,
      mayFill: false,
      onWaiting() {},
    };
    for (let looks = 0; !ended && playback.next(); ) {
      await nextLook(looks);
      looks = advance(link, () => 'unknown') ? 0 : looks + 1;
    }
    await playback.finish();
  });
  await Promise.all([done, ...played]);
}

for (const [number, testCase] of cases.entries()) await transfer(testCase, number);
process.stdout.write(`${performance.now() - started}\n`, () => exitNow(0));
