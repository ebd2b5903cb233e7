import type { Driver } from '../case/drivers.ts';
import { compareReleases, isPrerelease } from './release.ts';

/** What an application can use or meet, in the words that a report offers its reader. */
export const USES = {
  fragments: 'Fragmented messages',
  'empty-frames': 'Empty messages or frames',
  pings: 'Pings from the server',
  'unread-pongs': 'Many pings from a server that is slow to read',
  'control-between-fragments': 'Control frames inside a fragmented message',
  pausing: 'Pausing what is received',
  'pausing-outside': 'Pausing from outside the callback',
  'large-buffer': 'CURLOPT_BUFFERSIZE above 16 KiB',
  peeking: 'Peeking with a buffer of 0 bytes',
  'callback-errors': 'Aborting from the write callback',
  'sending-messages': 'Sending messages',
  sending: 'Sending a frame in parts',
  'sending-fragments': 'Sending a message in fragments',
  'untyped-fragments': 'Later fragments without their type',
  'sending-outside': 'Sending from the loop while a callback receives',
  'full-socket': 'Large messages: more than the socket takes at once',
  uploading: 'Sending from the read callback',
  'wrong-calls': 'Sends that the documents forbid',
  'own-headers': 'Own headers in the request',
  proxy: 'An HTTP proxy',
  'interim-responses': 'A 100 or 103 before the 101',
  'early-frames': 'Frames that arrive with the handshake',
  'handle-reuse': 'Reusing an easy handle',
  'raw-mode': 'Raw mode',
  'other-callbacks': 'curl_ws_meta outside the write callback',
  'failed-allocations': 'Going on when memory runs out',
  'cut-off': 'Connections that end inside a frame',
  'bad-peers': 'Servers that break the protocol',
} as const;
export type Use = keyof typeof USES;

/** What an application that has one use cannot help having too. */
const IMPLIED: Partial<Record<Use, Use[]>> = {
  'control-between-fragments': ['fragments'],
  'unread-pongs': ['pings'],
  'pausing-outside': ['pausing'],
  sending: ['sending-messages'],
  'sending-fragments': ['sending-messages'],
  'untyped-fragments': ['sending-fragments'],
  'sending-outside': ['sending-messages'],
  'full-socket': ['sending-messages'],
  uploading: ['sending-messages'],
  'wrong-calls': ['sending-messages'],
};

export function withImplied(uses: Use[]): Use[] {
  return [
    ...new Set(uses.flatMap((use) => [use, ...withImplied(Object.hasOwn(IMPLIED, use) ? (IMPLIED[use] ?? []) : [])])),
  ];
}

/**
 * From the first release that has a defect to the first that does not. Open-ended while it is unfixed.
 * Commits are curl's, by the first ten digits of their hashes. One that is not known is left out, never guessed.
 */
export interface ReleaseRange {
  from: string;
  /** The commit that brought it. A defect of the first release with WebSocket support needs none. */
  broughtBy?: string;
  fixedIn?: string;
  /** The commits that fix it, oldest first. What a fix brings along follows from other defects' `broughtBy`. */
  fixedBy?: string[];
  /**
   * The fix was picked onto this release, and a run of the catalogue proved it there. `commits` are all that it took, in
   * order, where `fixedBy` alone does not apply or breaks something else.
   */
  backport?: { onto: string; commits?: string[] };
  /** A -DEV or -rc build of `fixedIn` must have the fix too. A defects file says so. */
  firm?: true;
}

export interface Workaround {
  text: string;
  /** A case that follows the advice and is free of the defect. */
  provedBy: string;
  /** The first release on which it can be followed, where some that have the defect are older. */
  from?: string;
  /**
   * The application can go on receiving as it does, so this goes together with any other such workaround. It gives up
   * the use `without`, or answers pings itself, or neither.
   */
  inPlace?: { without?: Use; ownPongs?: true };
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
  /** It also touches one that has one of these drivers and all of these uses. */
  alsoUnder?: Pick<Defect, 'drivers' | 'uses'>;
  /** Another defect can set it off. Where that one touches an application, these uses are enough. */
  alsoAfter?: { defect: string; uses: Use[] };
  /** Upstream issues, pull requests and commits. Empty when upstream seems not to know. */
  links: string[];
  cves: string[];
  /** A case that always shows it. */
  witness: string;
  /** Null when there is none. */
  workaround: Workaround | null;
}

/** Whether it can touch an application with one of these drivers, or any if none is named, and these uses. */
export function touches(
  defect: Pick<Defect, 'drivers' | 'uses' | 'alsoUnder'>,
  drivers: Driver[],
  uses: Use[],
): boolean {
  const all = withImplied(uses);
  return [defect, defect.alsoUnder].some(
    (under) =>
      under?.uses.every((use) => all.includes(use)) &&
      (drivers.length === 0 || under.drivers.some((each) => drivers.includes(each))),
  );
}

/** A -DEV or -rc build may predate the fix that its release brought. */
export function predatesFix({ fixedIn, firm }: ReleaseRange, version: string): boolean {
  const order = fixedIn ? compareReleases(version, fixedIn) : -1;
  return order < 0 || (order === 0 && !firm && isPrerelease(version));
}

export function affects(defect: Pick<Defect, 'ranges'>, version: string): boolean {
  return defect.ranges.some((range) => compareReleases(version, range.from) >= 0 && predatesFix(range, version));
}

/** The defects that came with the commits of this fix. */
export function broughtByFix({ fixedBy = [] }: ReleaseRange, defects: Defect[]): Defect[] {
  return defects.filter(({ ranges }) => ranges.some(({ broughtBy = '' }) => fixedBy.includes(broughtBy)));
}

/** The defects with this id or CVE id, in any letter case. */
export function defectsNamed<D extends Defect>(name: string, defects: D[]): D[] {
  return defects.filter(({ id, cves }) => [id, ...cves].some((each) => each.toLowerCase() === name.toLowerCase()));
}
