import { messageOf } from '../../model/errors.ts';
import type { Loading } from '../../model/results/target.ts';
import type { FfiGreeting } from '../protocol.ts';
import { isolate } from './isolate.ts';
import { type LoadedCurl, loadCurl } from './load.ts';
import { exitNow, flush, say } from './pipes.ts';
import { serve } from './serve.ts';

/** Loads the library, says what it is, and serves requests until the input ends. */
export function runBridge(loading: Loading): never {
  isolate();
  let library: LoadedCurl;
  try {
    library = loadCurl(loading);
  } catch (error) {
    say({ is: 'unloadable', problem: messageOf(error) } satisfies FfiGreeting);
    flush();
    return exitNow(0);
  }
  say({ is: 'ready', identity: library.identity } satisfies FfiGreeting);
  serve(library);
  library.curl.global_cleanup();
  // The ordinary way out, so that the library's destructors run too.
  return process.exit(0);
}
