import type { Driver } from './drivers.ts';
import { compareReleases, isPrerelease } from './release.ts';

/** What an application can use or meet, in the words that a report offers its reader. */
export const USES = {
  fragments: 'Fragmented messages',
  'empty-frames': 'Empty messages or frames',
  pings: 'Pings from the server',
  'control-between-fragments': 'Control frames inside a fragmented message',
  pausing: 'Pausing from the write callback',
  'large-buffer': 'CURLOPT_BUFFERSIZE above 16 KiB',
  peeking: 'Peeking with a buffer of 0 bytes',
  'callback-errors': 'Aborting from the write callback',
  sending: 'Sending a frame in parts',
  'early-frames': 'Frames that arrive with the handshake',
  'handle-reuse': 'Reusing an easy handle',
  'raw-mode': 'Raw mode',
  'other-callbacks': 'curl_ws_meta outside the write callback',
  'bad-peers': 'Servers that break the protocol',
} as const;
export type Use = keyof typeof USES;

/** What an application that has one use cannot help having too. */
const IMPLIED: Partial<Record<Use, Use[]>> = { 'control-between-fragments': ['fragments'] };

export function withImplied(uses: Use[]): Use[] {
  return [
    ...new Set(uses.flatMap((use) => [use, ...withImplied(Object.hasOwn(IMPLIED, use) ? (IMPLIED[use] ?? []) : [])])),
  ];
}

/** From the first release that has a defect to the first that does not. Open-ended while it is unfixed. */
export interface ReleaseRange {
  from: string;
  fixedIn?: string;
}

export interface Defect {
  id: string;
  title: string;
  ranges: ReleaseRange[];
  /** A defects file of the user's has closed one of the ranges. */
  closedByUser?: true;
  /** What it means for an application. */
  impact: string;
  /** What the library does instead. The judge holds the same as code. */
  signature: string;
  /** It touches an application that has one of these drivers and all of these uses. */
  drivers: Driver[];
  uses: Use[];
  /** Another defect can set it off. Where that one touches an application, these uses are enough. */
  alsoAfter?: { defect: string; uses: Use[] };
  /** Upstream issues, pull requests and commits. Empty when upstream seems not to know. */
  links: string[];
  cves: string[];
  /** A case that always shows it. */
  witness: string;
  /**
   * `provedBy` is a case that follows the advice and is free of the defect. `from` is the first release on which it
   * can be followed, where some that have the defect are older. Null when there is none.
   */
  workaround: { text: string; provedBy: string; from?: string } | null;
}

/** A -DEV or -rc build may predate the fix that its release brought. */
export function affects(defect: Pick<Defect, 'ranges'>, version: string): boolean {
  return defect.ranges.some(({ from, fixedIn }) => {
    if (compareReleases(version, from) < 0) return false;
    const order = fixedIn ? compareReleases(version, fixedIn) : -1;
    return order < 0 || (order === 0 && isPrerelease(version));
  });
}
