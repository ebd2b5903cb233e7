import { createRequire } from 'node:module';
import type { Writable } from 'node:stream';
import type * as Ws from 'ws';

type ReceiverClass = new (options: { isServer: boolean; skipUTF8Validation: boolean; maxPayload: number }) => Writable;

/** Its type declarations leave out the Receiver that it exports. */
type Module = typeof Ws & { Receiver: ReceiverClass };

let loaded: Module | undefined;

/** Loads ws on the first call. Through require, that takes half the time. */
export function loadWs(): Module {
  loaded ??= createRequire(import.meta.url)('ws') as Module;
  return loaded;
}
