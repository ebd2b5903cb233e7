// What a trace says of libcurl's memory, in words that the terminal and the page share.

import type { FailAllocationEvent } from '../trace/trace.ts';
import { counted } from './printable.ts';

export const describeLeak = (blocks: number): string =>
  blocks === 0
    ? 'has freed every block after the cleanup'
    : `leaves ${counted(blocks, 'block')} allocated after the cleanup`;

export function describeFailedAllocation({ numbers, failed, leaked }: FailAllocationEvent): string {
  const which = `allocation ${numbers.join(', ').replace(/, (?!.*, )/, ' or ')} from the response on`;
  if (!failed) return `will make ${which} fail, if libcurl gets that far`;
  return `makes ${which} fail${leaked === undefined ? '' : `; libcurl ${describeLeak(leaked)}`}`;
}
