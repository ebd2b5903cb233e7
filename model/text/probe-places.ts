import type { ProbePlace } from '../trace/trace.ts';

export const PROBE_PLACES: Record<ProbePlace, string> = {
  before: 'before the transfer',
  between: 'between two calls',
  after: 'after the transfer',
  header: 'in the header callback',
  progress: 'in the progress callback',
  read: 'in the read callback',
  sibling: "in another handle's write callback",
};
