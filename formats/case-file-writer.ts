import { Document, visit } from 'yaml';
import {
  type Action,
  type Case,
  type Client,
  type Frame,
  OPCODE,
  type Payload,
  type Script,
} from '../model/case/case.ts';
import { ownFrameOf } from '../model/case/conversation.ts';
import type { Driver } from '../model/case/drivers.ts';
import { headLength, statusOf } from '../model/case/handshake.ts';
import { FRAME_TYPES } from '../model/case/vocabulary.ts';
import { wireOf } from '../model/case/wire.ts';

function payloadEntry(payload: Payload, type?: string): Payload | string {
  if ('hex' in payload) return { hex: payload.hex.replace(/..(?!$)/g, '$& ') };
  // Text alone would be ambiguous under these two.
  return 'text' in payload && type !== 'binary' && type !== 'close' ? payload.text : payload;
}

function frameEntry({ opcode, fin, payload, ...header }: Frame): object {
  const type = FRAME_TYPES.find((name) => OPCODE[name] === opcode);
  const body = payloadEntry(payload, type);
  return { ...(type ? { [type]: body } : { opcode, payload: body }), ...(!fin && { fin }), ...header };
}

function responseEntry(script: Script): object | string | undefined {
  const { handshake, response } = script;
  if (!handshake) return response;
  const cuts = Array.isArray(handshake.cuts) ? handshake.cuts.filter((at) => at <= headLength(script)) : handshake.cuts;
  // In a file, the status alone says that such a response refuses.
  return { ...handshake, cuts, status: response ? statusOf(script) : handshake.status };
}

function scriptEntry({ frames, cuts, stopAt, handshake, response, others, ...manner }: Script): object {
  // The reader takes an offset past the wire for a mistake. In a generated script it just has no effect.
  const { length } = wireOf({ frames });
  const offsets = { cuts: cuts?.filter((at) => at <= length), stopAt: stopAt && Math.min(stopAt, length) };
  return {
    send: frames.map(frameEntry),
    ...offsets,
    response: responseEntry({ frames, handshake, response }),
    ...manner,
    others: others?.map(scriptEntry),
  };
}

function actionEntry(action: Action): object {
  // A file's CLOSE is empty by default.
  const payload = action.do === 'send' && action.type === 'close' ? ownFrameOf(action).payload : action.payload;
  return { ...action, payload: payload && payloadEntry(payload, action.type) };
}

const clientEntry = ({ actions, ...options }: Client): object => ({ ...options, actions: actions?.map(actionEntry) });

/** YAML that `readCaseFile` reads as these cases. With `drivers`, each runs under those in place of its own. */
export function formatCaseFile(cases: Case[], drivers?: Driver[]): string {
  const entries = cases.map(({ id, about, script, client }) => ({
    id,
    about: about || undefined,
    ...scriptEntry(script),
    client: { ...clientEntry(client), ...(drivers && { driver: drivers }) },
  }));
  // Quoted so that a reader of YAML 1.1 takes `no` for text too.
  const document = new Document({ cases: entries }, { aliasDuplicateObjects: false, compat: 'yaml-1.1' });
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every((item) => typeof (item as { value?: unknown }).value === 'number');
    },
    Scalar(_, scalar) {
      // Between double quotes each text stays on its line, and keeps its spaces and its invisible characters.
      if (typeof scalar.value === 'string' && /[^ -~]/.test(scalar.value)) scalar.type = 'QUOTE_DOUBLE';
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false, doubleQuotedAsJSON: true });
}
