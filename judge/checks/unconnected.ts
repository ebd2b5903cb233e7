import { actionsOf } from '../../model/case/conversation.ts';
import { traitsOf } from '../../model/case/drivers.ts';
import { CODE } from '../../model/trace/trace.ts';
import type { Reading } from '../reading.ts';

/** The calls that the application makes before it has connected, and after the transfer has ended. */
export function checkUnconnected({ testCase: { client, script }, transfer, ending, ledger }: Reading): void {
  if (!client.actions) return;
  const actions = actionsOf(client);
  const { connectOnly, raw } = traitsOf(client.driver);
  for (const [event, each] of transfer.events.entries()) {
    if (each.is !== 'send' && each.is !== 'receive' && each.is !== 'start-frame') continue;
    const at = actions[each.action]?.at;
    if (at !== 'before' && at !== 'after') continue;
    // A CONNECT_ONLY handle keeps its socket, and a server that has closed its own side may still be reading.
    const keepsSocket = at === 'after' && connectOnly && script.response !== 'plain-http';
    const isAtEnd = each.is === 'receive' && raw === 'for sending' && (ending?.failed === false || script.response);
    // Nothing can be sent on a connection whose reset libcurl has reported.
    const isBroken = each.is === 'send' && script.end === 'reset' && ending?.failed && !ending.early;
    if (keepsSocket && !isAtEnd && !isBroken) ledger.leaveOpen('send-while-closing');
    else if (ledger.breaks('needs-a-connection', each.code === CODE.OK || each.code === CODE.AGAIN)) {
      ledger.add({
        rule: 'needs-a-connection',
        field: 'result',
        expected: ['anError'],
        observed: ['code', each.code],
        event,
      });
    }
  }
}
