import { Document, visit } from 'yaml';
import { type Case, type Client, FRAME_TYPES, type Frame, OPCODE, type Payload, type Script } from '../model/case.ts';
import { wireOf } from '../model/wire.ts';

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

function scriptEntry({ frames, cuts, stopAt, handshake, response, ...manner }: Script): object {
  // The reader takes an offset past the wire for a mistake. In a generated script it just has no effect.
  const { length } = wireOf({ frames });
  const offsets = { cuts: cuts?.filter((at) => at <= length), stopAt: stopAt && Math.min(stopAt, length) };
  return { send: frames.map(frameEntry), ...offsets, response: handshake ?? response, ...manner };
}

function clientEntry({ actions, ...options }: Client): object {
  const entries = actions?.map(({ payload, ...action }) => ({ ...action, payload: payload && payloadEntry(payload) }));
  return { ...options, actions: entries };
}

/** YAML that `readCaseFile` reads as these cases. */
export function formatCaseFile(cases: Case[]): string {
  const entries = cases.map(({ id, about, script, client }) => ({
    id,
    about: about || undefined,
    ...scriptEntry(script),
    client: clientEntry(client),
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
