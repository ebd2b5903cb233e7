// Which server plays a case, and how it shares this thread with libcurl.
import { type Case, OPCODE } from '../../model/case.ts';
import { does, jams, sendsMuch } from '../../model/conversation.ts';
import { wireOf } from '../../model/wire.ts';
import type { Booking } from '../../servers/booking.ts';
import { startServer } from '../../servers/server.ts';
import type { Neighbour } from '../native/curl.ts';
import { type BareServer, startBareServer } from './bare-server.ts';
import { tlsLayer } from './bare-tls.ts';
import { giveTurnsTo, serveDuringCall, turnAfterCall, turnBeforeCall } from './polling.ts';
import type { LiveTransfer } from './transfer.ts';

export interface CaseServer extends Neighbour {
  port: number;
  book(path: string, booking: Booking): void;
}

/** Whether the case sets out to fill libcurl's socket, or may do so by what the application sends. */
export const fillsSocket = ({ script, client }: Case): boolean => jams(script) || sendsMuch(client);

/** A longer wire may not fit in the socket, and Node's event loop is then the quicker to go on writing. */
const LONGEST_BARE_WIRE = 1 << 19;
/** The answers to so many frames fit in any socket. */
const FEW_ANSWERS = 400;

function mayFillWithAnswers({ script: { frames }, client }: Case): boolean {
  if (frames.length <= FEW_ANSWERS) return false;
  return does(client, 'send') || frames.filter(({ opcode }) => opcode === OPCODE.ping).length > FEW_ANSWERS;
}

const bareServers = new Map<boolean, BareServer | undefined>();
const others = new Map<string, Pick<CaseServer, 'port' | 'book'>>();

function bareServer(tls: boolean): BareServer | undefined {
  if (!bareServers.has(tls)) {
    const layer = tls ? tlsLayer() : undefined;
    bareServers.set(tls, tls && !layer ? undefined : startBareServer(layer));
  }
  return bareServers.get(tls);
}

async function otherServer({ client, script }: Case): Promise<Pick<CaseServer, 'port' | 'book'>> {
  const options = { proxy: Boolean(client.proxy), cutRecords: Boolean(script.cutRecords) };
  const kind = [Boolean(client.tls), options.proxy, options.cutRecords].join();
  const server = others.get(kind) ?? (await startServer(client.tls ?? false, options));
  others.set(kind, server);
  return server;
}

/** `round` is to hold the transfers that are running. */
export async function serverFor(testCase: Case, round: LiveTransfer[]): Promise<CaseServer> {
  const { client, script } = testCase;
  const mayWaitForRoom = fillsSocket(testCase) || mayFillWithAnswers(testCase);
  const isLayered = Boolean(client.tls || client.proxy);
  const needsNode = client.proxy || script.peer || script.cutRecords || wireOf(script).length > LONGEST_BARE_WIRE;
  const bare = mayWaitForRoom || needsNode ? undefined : bareServer(Boolean(client.tls));
  const { port, book } = bare ?? (await otherServer(testCase));
  giveTurnsTo(bare);
  // We do not count on every TLS back end to connect and shut down without blocking.
  const mayBlock = (): boolean =>
    mayWaitForRoom || (isLayered && round.some(({ playback, ended }) => !playback || ended));
  return { port, book, mayBlock, beforeCall: turnBeforeCall, duringCall: serveDuringCall, afterCall: turnAfterCall };
}
