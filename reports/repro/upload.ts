// The body of on_read(): one case of a switch for each step of the upload.
import { block, type Code, linesOf } from './c-text.ts';
import { type Call, type Moment, type Outgoing, SURE_ROOM } from './outgoing.ts';
import type { Plan } from './plan.ts';
import type { Sends } from './sends.ts';

const NOTHING = 'step++; return 0;';

/** The server hears each read as a frame, so it is told of each. */
function giveInFrames({ bytes }: Call): Code {
  const start = /^BYTES\((.*)\)$/s.exec(bytes)?.[1] ?? 'filler';
  return [
    'read_from = given;',
    `room = give_part(data, room, ${bytes});`,
    `return owe(0x82, &${start}[read_from], room, 0), room;`,
  ];
}

/** One call of it starts at most one frame, and then gives bytes or pauses. */
export function readCallbackBody(plan: Plan, { actions, moments, hasMisuse }: Outgoing, sends: Sends): Code {
  const steps: Code[] = [];
  let [start, hasStarted, pauses] = [[] as Code[], false, 0];
  function endStep(last: Code, mayRepeat = false): void {
    const lines = linesOf([mayRepeat ? block('if(!given)', start) : start, last]);
    steps.push(lines.map((line, i) => (i ? `        ${line}` : `case ${steps.length}: ${line}`)));
    [start, hasStarted] = [[], false];
  }
  for (const action of actions.filter(({ at }) => at === 'upload')) {
    const moment = moments[pauses] as Moment;
    const call = moment.calls.find((each) => each.action === action);
    if (action.do === 'pause') {
      pauses++;
      endStep('step++; resume_at = chunks + 1; return CURL_READFUNC_PAUSE;');
    } else if (!call) {
      if (!hasStarted) break;
      endStep(NOTHING);
    } else if (action.do === 'start-frame') {
      if (hasStarted) endStep(NOTHING);
      start.push(sends.statement(call, moment));
      hasStarted = !call.misuse;
    } else if (call.isCutByReads && sends.keepsLedger && !hasMisuse) endStep(giveInFrames(call), true);
    else {
      const isLong = call.size > SURE_ROOM;
      start.push(!hasMisuse && sends.owing(call, moment));
      endStep(`return ${isLong ? 'give_part(data, room' : 'give(data'}, ${call.bytes});`, isLong);
    }
  }
  if (linesOf(start).length > 0) endStep(NOTHING);
  return [
    plan.testCase.client.parallel && 'which = (int)(size_t)user;',
    plan.has('calls') && pauses > 0 && 'CHECK(!resume_at, "no read while the upload is paused");',
    block('switch(step)', steps),
    'return 0;',
  ];
}
