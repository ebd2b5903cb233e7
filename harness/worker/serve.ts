import { createInterface } from 'node:readline';
import type { Script } from '../../model/case.ts';
import { messageOf } from '../../model/errors.ts';
import { exitNow, isolate } from '../native/isolate.ts';
import { type LoadedCurl, loadCurl } from '../native/load.ts';
import type { CaseMessage, WorkerMessage } from '../protocol.ts';
import { caseRunner } from './run-case.ts';

const HEARTBEAT_SECONDS = 0.2;

/** Loads the library and runs the cases that come on stdin, until that ends. */
export async function serve(path: string, write: (fd: number, message: WorkerMessage) => void): Promise<never> {
  const output = isolate();
  let lastSaid = 0;
  function say(message: WorkerMessage): void {
    write(output, message);
    lastSaid = process.uptime();
  }
  function sayLast(message: WorkerMessage): never {
    say(message);
    return exitNow(0);
  }
  const onError = (error: unknown): never => sayLast({ is: 'error', reason: messageOf(error) });

  let library: LoadedCurl;
  try {
    library = loadCurl(path);
  } catch (error) {
    return sayLast({ is: 'unloadable', problem: messageOf(error) });
  }
  say({ is: 'ready', identity: library.identity });

  process.on('uncaughtException', onError);
  const runCase = caseRunner(library, {
    onProgress: () => process.uptime() - lastSaid > HEARTBEAT_SECONDS && say({ is: 'alive' }),
    onFlood: (detail) => sayLast({ is: 'trace', trace: { transfers: [], death: { kind: 'flood', detail } } }),
  });
  let script: Script = { frames: [] };
  for await (const line of createInterface({ input: process.stdin })) {
    const message = JSON.parse(line) as CaseMessage;
    script = message.script ?? script;
    say({ is: 'trace', trace: await runCase({ ...message, script }).catch(onError) });
  }
  library.curl.globalCleanup();
  say({ is: 'done' });
  // The ordinary way out, so that the library's destructors run too.
  return process.exit(0);
}
