import type { Case, Script } from '../../model/case.ts';
import { messageOf } from '../../model/errors.ts';
import { loadWs } from '../../servers/ws.ts';
import { exitNow, isolate } from '../native/isolate.ts';
import { type LoadedCurl, loadCurl } from '../native/load.ts';
import type { CaseMessage, WorkerMessage } from '../protocol.ts';
import { splitLines } from '../split-lines.ts';
import { tuneV8 } from '../v8-flags.ts';
import { caseRunner } from './run-case.ts';

const HEARTBEAT_MS = 200;

/** Loads the library and runs the cases that come on stdin, until that ends. */
export async function serve(path: string, write: (fd: number, message: WorkerMessage) => void): Promise<never> {
  const output = isolate();
  let lastSaid = 0;
  function say(message: WorkerMessage): void {
    write(output, message);
    lastSaid = Date.now();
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
  // Both load modules of Node's, which is quicker before V8 is tuned.
  loadWs();
  const { stdin } = process;
  tuneV8('worker');

  const runCase = caseRunner(library, {
    // This clock is the cheapest, and may be set back.
    onProgress: () => Math.abs(Date.now() - lastSaid) > HEARTBEAT_MS && say({ is: 'alive' }),
    onFlood: (detail) => sayLast({ is: 'trace', trace: { transfers: [], death: { kind: 'flood', detail } } }),
  });
  let script: Script = { frames: [] };
  const cases: Case[] = [];
  const take = splitLines((line) => {
    const message = JSON.parse(line.toString()) as CaseMessage;
    script = message.script ?? script;
    cases.push(Object.assign(message, { script }));
  });
  for await (const data of stdin) {
    take(data as Buffer);
    for (const testCase of cases.splice(0)) {
      const start = process.uptime();
      const trace = await runCase(testCase).catch(onError);
      say({ ms: Math.round((process.uptime() - start) * 1e4) / 10, is: 'trace', trace });
    }
  }
  library.curl.globalCleanup();
  say({ is: 'done' });
  // The ordinary way out, so that the library's destructors run too.
  return process.exit(0);
}
