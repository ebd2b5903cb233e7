// What binds a program that reports messages, beyond the rules that it shares with a library.
import type { Case } from '../../model/case/case.ts';
import { isProgramCase } from '../../model/program/program.ts';
import type { OpenMatter, Rule } from '../../model/results/rule.ts';
import { type MatterId, OPEN_MATTERS } from '../open-matters.ts';
import { RULES, type RuleId } from '../rules.ts';
import { page, rfc, type Source } from '../sources.ts';

const RULE_TABLE = {
  'messages-arrive': ["Every message reaches the program's user whole, once, in order and with its type.", rfc('6.2')],
  'message-without-delay': [
    'A message that has arrived is handed over without waiting for more traffic.',
    rfc('6.2'),
    'A message has been received with its last frame. Nothing obliges the server to send more after it.',
  ],
  'messages-are-sent': ['What a program is told to send arrives whole, once, in order and with its type.', rfc('6.1')],
  'frames-are-legal': ['Each frame that a program sends is masked, and has a legal header.', rfc('5.2', '5.4')],
  'close-is-reported': ['A program that reports a CLOSE gives its code and its reason.', rfc('7.1.5', '7.1.6')],
  'close-is-no-error': ['A connection that ends with a valid CLOSE ends without an error.', rfc('7.1.4')],
  'stays-connected': ['A program does not end a connection on which nothing is wrong.', rfc('7.3')],
  'program-survives': ['Whatever arrives, the program neither crashes, hangs nor writes without end.', rfc('10.7')],
} satisfies Record<string, [text: string, source: Source, reading?: string]>;

const MATTER_TABLE = {
  'invalid-utf8': [
    'Text that is not UTF-8 may be refused, as the RFC requires, or passed on, as libcurl does.',
    rfc('8.1'),
  ],
  'size-limit': ['A program may refuse a message above the limit that it declares.', rfc('10.4')],
  'answer-to-close': [
    'A program may leave the answer to a CLOSE to its user, as libcurl leaves it to the application.',
    page('libcurl-ws', '7.86.0'),
  ],
  'behind-a-defect': [
    'A program depends on the record that libcurl gives it. Once a known defect has made a record wrong, nothing that follows can be predicted.',
    page('curl_ws_meta', '7.86.0'),
  ],
} satisfies Record<string, [text: string, source: Source]>;

export type ProgramRuleId = keyof typeof RULE_TABLE | RuleId;
export type ProgramMatterId = keyof typeof MATTER_TABLE | MatterId;

export const PROGRAM_RULES: Rule[] = Object.entries(RULE_TABLE).map(([id, [text, source, reading]]) => ({
  id,
  text,
  source,
  ...(reading && { reading }),
}));

export const PROGRAM_MATTERS: OpenMatter[] = Object.entries(MATTER_TABLE).map(([id, [text, source]]) => ({
  id,
  text,
  source,
}));

/** The rules and the open matters for the results of these cases. */
export function rulesFor(cases: Case[]): { rules: Rule[]; openMatters: OpenMatter[] } {
  if (!cases.some(isProgramCase)) return { rules: RULES, openMatters: OPEN_MATTERS };
  return { rules: [...RULES, ...PROGRAM_RULES], openMatters: [...OPEN_MATTERS, ...PROGRAM_MATTERS] };
}
