// The application's calls in a trace, each with the frame that it asked for.
import type { Action, Client } from '../model/case/case.ts';
import { actionsOf, type OwnFrame, ownFrameOf } from '../model/case/conversation.ts';
import { flagsOf } from '../model/case/sending.ts';
import { type Effect, mustFail, senderFor } from '../model/obligations/sender.ts';
import { CODE, FLAG, type TraceEvent } from '../model/trace/trace.ts';

/** One send, one curl_ws_start_frame, or one read of the read callback. */
export interface Send extends OwnFrame, Effect {
  action: Action;
  /** Where it returned. The server may have heard its frame before that, but not before `since`. */
  event: number;
  since: number;
  code: number;
  /** It leaves a frame unfinished. */
  opens: boolean;
  /** The event at which libcurl first took less than all of it. */
  pushedBack?: number;
  /** The transfer ended while the application was still at it. */
  isAbandoned?: boolean;
}

export interface OwnSends {
  sends: Send[];
  /** The first call that the documents forbid, or that was made after the end. */
  firstMisuse?: number;
  /** How many calls came after a forbidden one that libcurl took. Nothing says what they mean. */
  undefinedCalls: number;
  /** One of all those calls may have sent a pong, which cannot be told from libcurl's own. */
  mayHavePonged?: boolean;
}

const wasTaken = (code: number): boolean => code === CODE.OK || code === CODE.AGAIN;

export function ownSendsOf(client: Client, events: TraceEvent[]): OwnSends {
  const actions = actionsOf(client);
  const all: OwnSends = { sends: [], undefinedCalls: 0 };
  if (actions.length === 0) return all;
  const sender = senderFor(client);
  let pushBack: { event: number; action?: Action } | undefined;
  let isDefined = true;
  let since = 0;

  function noteMisuse(action: Action, event: number, code: number): void {
    all.firstMisuse ??= event;
    all.mayHavePonged ||= wasTaken(code) && (flagsOf(action) & FLAG.PONG) !== 0;
  }

  function note(action: Action, event: number, code: number, effect: Effect, isAbandoned?: boolean): void {
    const pushedBack = pushBack?.event;
    const call = { action, event, since, code, opens: sender.isOpen(), pushedBack, isAbandoned };
    all.sends.push({ ...ownFrameOf(action), ...effect, ...call });
    pushBack = undefined;
    if (!effect.misuse) return;
    noteMisuse(action, event, code);
    // No page says what a read means after a start with forbidden flags.
    isDefined = !wasTaken(code) && (action.do !== 'start-frame' || mustFail(action, effect));
    // What libcurl took may have gone into the frame that was open.
    const open = !isDefined && sender.isOpen() ? all.sends.findLast(({ frame }) => frame)?.frame : undefined;
    for (const send of all.sends) if (send.frame === open) send.frame = undefined;
  }

  events.forEach((each, event) => {
    if (each.is === 'chunk' && !pushBack) since = event;
    if (each.is === 'push-back') pushBack = { event, action: actions[each.action] };
    if (each.is === 'end' && pushBack?.action && isDefined) {
      note(pushBack.action, event, CODE.AGAIN, sender.call(pushBack.action, false), true);
    }
    const halfRead = each.is === 'end' ? sender.halfRead() : undefined;
    if (halfRead) note(halfRead.action, event, CODE.AGAIN, { frame: halfRead.frame }, true);
    if (each.is !== 'send' && each.is !== 'start-frame' && each.is !== 'upload') return;
    const action = actions[each.action ?? -1];
    if (!action || action.at === 'before') return;
    if (action.at === 'after' || !isDefined) {
      noteMisuse(action, event, each.is === 'upload' ? CODE.OK : each.code);
      all.undefinedCalls += Number(!isDefined);
    } else if (each.is === 'upload') note(action, event, CODE.OK, sender.read(action, each.size));
    else note(action, event, each.code, sender.call(action, each.code !== CODE.OK));
  });
  return all;
}
