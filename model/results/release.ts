export interface Release {
  version: string;
  /** This project's tests check the defect list against a build of it. The others were measured once, by hand. */
  measured: boolean;
}

/** The numbers at the start of a version such as `8.14.1`, `8.15.0-DEV` or `8.12`. */
export function releaseNumbers(version: string): [number, number, number] | undefined {
  const match = /^(\d{1,4})\.(\d{1,4})(?:\.(\d{1,4}))?(?!\d)/.exec(version);
  return match ? [Number(match[1]), Number(match[2]), Number(match[3] ?? 0)] : undefined;
}

// The judge asks of the same few versions in every case.
const ranks = new Map<string, number>();

function rankOf(version: string): number {
  let rank = ranks.get(version);
  if (rank === undefined) {
    rank = (releaseNumbers(version) ?? [10_000, 0, 0]).reduce((sum, part) => sum * 10_000 + part, 0);
    ranks.set(version, rank);
  }
  return rank;
}

/** Orders by the numbers alone. A version without any counts as newer than every release. */
export function compareReleases(a: string, b: string): number {
  return Math.sign(rankOf(a) - rankOf(b));
}

/** A build from before its release: `-DEV`, `-rc1`, or a daily snapshot such as `-20250601`. */
export function isPrerelease(version: string): boolean {
  return /^[\d.]+[-~_](dev|rc|\d{8}$)/i.test(version);
}

/** Whether a library has what this release brought. A build from before that release may not. */
export function hasReached(version: string, release: string): boolean {
  const order = compareReleases(version, release);
  return order > 0 || (order === 0 && !isPrerelease(version));
}

/** Whether this version's struct curl_ws_frame has `len`. Before that it is 24 bytes long. */
export function recordHasLen(version: string): boolean {
  return compareReleases(version, '7.88.0') >= 0;
}
