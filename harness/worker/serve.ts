import type { Case, Script } from '../../model/case.ts';
import { messageOf } from '../../model/errors.ts';
import type { Loading } from '../../model/target.ts';
import { loadWs } from '../../servers/ws.ts';
import { exitNow, isolate } from '../native/isolate.ts';
import { type LoadedCurl, loadCurl } from '../native/load.ts';
import type { CaseMessage, WorkerMessage } from '../protocol.ts';
import { splitLines } from '../split-lines.ts';
import { tuneV8 } from '../v8-flags.ts';
import { caseRunner } from './run-case.ts';

const HEARTBEAT_MS = 200;

// Here a failure is reported as the harness's, and V8 still has its usual flags.
loadWs();

/** Loads the library that the first line of stdin names, and runs the cases on the other lines. */
export async function serve(write: (fd: number, message: WorkerMessage) => void): Promise<never> {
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

  process.on('uncaughtException', onError);

  const lines: string[] = [];
  const take = splitLines((line) => lines.push(line.toString()));
  const input = process.stdin[Symbol.asyncIterator]();
  /** The whole lines that have come. There are none only at the end. */
  async function nextLines(): Promise<string[]> {
    while (lines.length === 0) {
      const { done, value } = await input.next();
      if (done) break;
      take(value as Buffer);
    }
    return lines.splice(0);
  }

  // No case is sent before the library is ready.
  const [loading] = await nextLines();
  if (loading === undefined) return exitNow(0);
  let library: LoadedCurl;
  try {
    library = loadCurl(JSON.parse(loading) as Loading);
  } catch (error) {
    return sayLast({ is: 'unloadable', problem: messageOf(error) });
  }
  say({ is: 'ready', identity: library.identity });
  tuneV8('worker');

  const runCase = caseRunner(library, {
    // This clock is the cheapest, and may be set back.
    onProgress: () => Math.abs(Date.now() - lastSaid) > HEARTBEAT_MS && say({ is: 'alive' }),
    onFlood: (detail) => sayLast({ is: 'trace', trace: { transfers: [], death: { kind: 'flood', detail } } }),
  });
  let script: Script = { frames: [] };
  function caseOn(line: string): Case {
    const message = JSON.parse(line) as CaseMessage;
    script = message.script ?? script;
    return Object.assign(message, { script });
  }
  for (let batch = await nextLines(); batch.length > 0; batch = await nextLines()) {
    for (const testCase of batch.map(caseOn)) {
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
