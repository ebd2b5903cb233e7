// The checks of what reaches the application, and of how the transfer ends.

import { OPCODE } from '../../model/case/case.ts';
import { does } from '../../model/case/conversation.ts';
import { wireOf } from '../../model/case/wire.ts';
import { type ExpectedFrame, hasWholeHeader } from '../../model/obligations/frames.ts';
import { describeFrame } from '../../model/text/describe.ts';
import { CODE, MAX_WRITE_SIZE } from '../../model/trace/trace.ts';
import { payloadPart } from './bytes.ts';
import { type Code, commentText, flagsInC, indent, literal } from './c-text.ts';
import type { Contribution, Plan } from './plan.ts';

/** Where the server keeps the wire. */
export interface WireInC {
  pointer(from: number): string;
  isConstant: boolean;
}

function legalFrames({ frames, mustRefuseUpgrade }: Plan): ExpectedFrame[] {
  const end = frames.findIndex((each) => each.illegal.length > 0 || !hasWholeHeader(each));
  return mustRefuseUpgrade ? [] : frames.slice(0, end < 0 ? frames.length : end);
}

export function frameTable(plan: Plan, wire: WireInC): Contribution {
  const legal = legalFrames(plan);
  const hides = legal.some(({ answered }) => answered);
  const setUp: string[] = [];
  const rows = legal.map(({ frame, index, flags, sent, length, payloadStart, answered }) => {
    const part = payloadPart(frame.payload, 0, sent);
    if ('filler' in part && !wire.isConstant) setUp.push(`frames[${index}].payload = ${wire.pointer(payloadStart)};`);
    const payload = 'bytes' in part ? literal([part]) : wire.isConstant ? wire.pointer(payloadStart) : 'NULL';
    return `{ ${[flagsInC(flags), payload, length, ...(hides ? [Number(answered)] : [])].join(', ')} },`;
  });
  const next = plan.frames[legal.length];
  const last = next?.illegal.length ? ` /* ${commentText(describeFrame(next.frame))} is illegal */` : '';
  const due =
    plan.transfers > 1 ? `*due_of[] = { ${Array(plan.transfers).fill('frames').join(', ')} }` : '*due = frames';
  const table = [
    `static struct frame { int flags; const char *payload; curl_off_t length;${hides ? ' int may_be_hidden;' : ''} } frames[] = {`,
    ...indent([rows, `{ 0 }${last}`]),
    `}, ${due};`,
  ];
  const names = plan.transfers > 1 ? 'frames due_of' : 'frames due';
  return { definitions: { [names]: table, due: plan.transfers > 1 && '#define due due_of[which]' }, setUp };
}

/** What on_chunk() does to check a chunk, and then once the application has accepted it. */
export function chunkChecks(plan: Plan, wire: WireInC): { check: Code; accept: Code } {
  const { script } = plan.testCase;
  if (!plan.has('chunks')) return { check: [], accept: [] };
  if (plan.mustRefuseUpgrade && !script.response) return { check: [], accept: [] };
  if (plan.isUnframed) {
    const fits = `!meta && done + size <= ${wireOf(script).length} && !memcmp(data, ${wire.pointer(0)} + done, size)`;
    return {
      check: `CHECK(${fits},\n      "no record, and the bytes from offset %zu", done);`,
      accept: 'done += size;',
    };
  }
  const hides = legalFrames(plan).some(({ answered }) => answered);
  const check = [hides && 'skip_hidden(meta, data, size);', 'check_chunk(meta, data, size);'];
  return { check, accept: plan.peeks ? 'if(!peeking || !due->length)\n  consume(size);' : 'consume(size);' };
}

/** How far the application must have got once the server has written this much: an index into the table. */
export const framesDueBy = ({ certain }: Plan, written: number): number =>
  certain.findLastIndex(({ whole, answered, end }) => whole && !answered && end <= written) + 1;

function allArrived(plan: Plan): Code {
  const { script } = plan.testCase;
  const { length } = wireOf(script);
  if (plan.mustRefuseUpgrade) return [];
  if (plan.isUnframed) return `CHECK(done == ${length}, "all ${length} bytes, got %zu", done);`;
  const count = framesDueBy(plan, length);
  const cut = plan.certain.find(({ whole, sent }) => !whole && sent > 0);
  const longestHeld = plan.traits.receives === 'callback' ? MAX_WRITE_SIZE : 0;
  const mayBeHeld = cut && (cut.frame.opcode >= OPCODE.close || Number(cut.length) <= longestHeld);
  const rest = mayBeHeld ? `!done || done == ${cut.sent}` : `done == ${cut?.sent}`;
  return [
    count > 0 && `CHECK(due >= frames + ${count}, "frame %d, which did not arrive whole", (int)(due - frames) + 1);`,
    (cut || plan.certain.some(({ answered }) => answered)) &&
      `CHECK(${cut ? `(due == frames + ${cut.index} || !done) && (${rest})` : '!done'}, "the rest of frame %d", (int)(due - frames) + 1);`,
  ];
}

export function rightResult(
  { testCase, traits, isUnframed, mustRefuseUpgrade, violation, finalCode, endsIn }: Plan,
  result: string,
): Code {
  const byCall = traits.receives === 'call';
  if (mustRefuseUpgrade && !testCase.script.response)
    return `CHECK(${result} && !chunks${byCall ? ' && !is_connected' : ''}, "the transfer to fail at this response");`;
  if (mustRefuseUpgrade || (!isUnframed && (violation || (endsIn === 'frame' && !byCall))))
    return `CHECK(${result}${byCall ? ` && ${result} != CURLE_GOT_NOTHING` : ''}, "an error");`;
  const code = finalCode === CODE.OK ? 'CURLE_OK' : 'CURLE_GOT_NOTHING';
  return finalCode !== undefined && `CHECK(${result} == ${code}, "${code}");`;
}

export function endChecks(plan: Plan, result: string): { always: Code; unlessFailed: Code } {
  const fails = does(plan.testCase.client, 'fail') && plan.has('result');
  return {
    always: fails && `CHECK(!failed || ${result} == CURLE_WRITE_ERROR, "CURLE_WRITE_ERROR");`,
    unlessFailed: [plan.has('chunks') && allArrived(plan), plan.has('result') && rightResult(plan, result)],
  };
}
