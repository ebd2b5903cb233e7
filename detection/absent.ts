import { hasReached } from '../model/release.ts';

/** Faults that cannot exist before a release. There they must never fire; everywhere else they must be caught. */
const ABSENT: { before: string; why: string; faults: string[] }[] = [
  {
    before: '8.12.0',
    why: 'already accepts reserved bits',
    faults: [
      'rsv1-accepted',
      'rsv2-accepted',
      'rsv3-accepted',
      'rsv-accepted-on-control',
      'rsv-accepted-on-continuation',
      'rsv-frame-skipped',
    ],
  },
  {
    before: '8.13.0',
    why: 'already accepts fragmented control frames and stray continuations',
    faults: [
      'fragmented-ping-accepted',
      'fragmented-close-accepted',
      'stray-continuation-is-binary',
      'stray-continuation-skipped',
    ],
  },
  {
    before: '8.14.0',
    why: 'has no NOAUTOPONG',
    faults: [
      'noautopong-ignored',
      'noautopong-lost-on-duplicate',
      'raw-lost-beside-noautopong',
      'unanswered-ping-dropped',
      'unanswered-ping-is-pong',
      'bytesleft-zero-in-unanswered-ping',
      'null-with-noautopong',
    ],
  },
  {
    before: '8.14.1',
    why: 'already accepts long control frames and interleaved messages',
    faults: ['long-close-skipped', 'long-pong-is-binary', 'new-binary-continues-message'],
  },
  {
    before: '8.16.0',
    why: 'never calls back with an empty frame',
    faults: ['empty-binary-dropped-in-callback', 'short-count-ignored-on-empty-frame'],
  },
];

export function whyAbsent(fault: string, release: string): string | undefined {
  return ABSENT.find(({ before, faults }) => faults.includes(fault) && !hasReached(release, before))?.why;
}
