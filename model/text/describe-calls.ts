// The application's calls in words: which function it called, and with what.
import { type Action, type Client, isRaw } from '../case/case.ts';
import { ownFrameOf } from '../case/conversation.ts';
import { DRIVERS, traitsOf } from '../case/drivers.ts';
import { payloadSize } from '../case/payload.ts';
import { callOf, flagsOf, rawFrameOf, rawSize } from '../case/sending.ts';
import { describeFlags, describeFrame, describePayload } from './describe.ts';
import { counted } from './printable.ts';

const usesEasyCalls = ({ driver }: Client): boolean => DRIVERS.includes(driver) && traitsOf(driver).raw === 'always';

export const receiveFunction = (client: Client): string => (usesEasyCalls(client) ? 'curl_easy_recv' : 'curl_ws_recv');

/** Only curl_ws_send takes flags. */
export const sendFunction = (client: Client, action?: Action): string =>
  usesEasyCalls(client) && action?.flags === undefined ? 'curl_easy_send' : 'curl_ws_send';

const namedFlags = (flags: number): string => (flags ? describeFlags(flags) : 'flags 0');

const describeRawFrame = (action: Action): string => describeFrame({ ...rawFrameOf(action), mask: undefined });

/** The arguments of a send or of curl_ws_start_frame: `TEXT|OFFSET "one", fragsize 11`. */
export function describeArguments(client: Client, action: Action): string {
  if (action.do === 'start-frame') return `${namedFlags(flagsOf(action))}, frame_len ${action.fragsize ?? 0}`;
  if (isRaw(client)) {
    const flags = action.flags ? `, flags ${describeFlags(action.flags)}` : '';
    return `the raw bytes of ${describeRawFrame(action)}${flags}`;
  }
  const { payload, flags, fragsize } = callOf(action);
  return `${namedFlags(flags)} ${describePayload(payload)}${fragsize ? `, fragsize ${fragsize}` : ''}`;
}

/** What one call of the read callback gave of this action. */
export function describeRead(client: Client, action: Action, size: number): string {
  const { payload } = ownFrameOf(action);
  const [whole, total] = isRaw(client)
    ? [describeArguments(client, action), rawSize(rawFrameOf(action))]
    : [describePayload(payload), payloadSize(payload)];
  return size < total ? `${counted(size, 'byte')} of ${whole}` : whole;
}
