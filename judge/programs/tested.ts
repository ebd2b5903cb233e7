import { OPCODE } from '../../model/case/case.ts';
import { outgoingOf } from '../../model/program/program-cases.ts';
import { eventsOf, type Hearing } from './finding.ts';
import type { ProgramRuleId } from './rules.ts';

/** The rules that a case put to the test. After a finding the checks stop, so only the broken rules count then. */
export function rulesTestedBy(hearing: Hearing): ProgramRuleId[] {
  const { expected, findings, declaration, testCase } = hearing;
  if (findings.length > 0) return findings.map(({ rule }) => rule);
  const orders = outgoingOf(testCase.client);
  const heard = eventsOf(hearing, 'heard');
  const hasMessages = expected.messages.some(({ optional }) => !optional);
  const hasPong = eventsOf(hearing, 'wait').some((wait) => wait.for === 'pong');
  const isEndJudged =
    expected.ending !== 'open' && expected.refusable.length === 0 && !orders.some(({ type }) => type === 'close');
  const endsByClose = isEndJudged && expected.last?.frame.opcode === OPCODE.close && expected.ending !== 'violation';
  const when = (condition: boolean | undefined, ...rules: ProgramRuleId[]): ProgramRuleId[] => (condition ? rules : []);
  return [
    'program-survives',
    ...when(hasMessages, 'messages-arrive', 'message-without-delay', 'stays-connected'),
    ...when(hasPong, 'ping-is-answered', 'pong-echoes-ping'),
    ...when(heard.length > 0, 'frames-are-legal'),
    ...when(heard.length > 0 && orders.length > 0, 'messages-are-sent'),
    ...when(endsByClose, 'close-is-no-error'),
    ...when(endsByClose && declaration.reportsClose, 'close-is-reported'),
    ...when(isEndJudged && expected.ending === 'violation', ...(expected.last?.illegal ?? [])),
  ];
}
