import { hasReached } from '../../model/results/release.ts';
import { LEGAL_CHANGES } from './plants.ts';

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
  { before: '8.12.0', why: 'cannot reuse a CONNECT_ONLY handle', faults: ['send-refused-on-reuse'] },
  { before: '8.12.0', why: 'corrupts a send that waits for room', faults: ['send-blocks', 'again-is-an-error'] },
  { before: '8.13.0', why: 'already sends fragmented control frames', faults: ['fragmented-pong-sent'] },
  { before: '8.14.0', why: 'already doubles such a header', faults: ['own-version-is-doubled'] },
  { before: '8.14.1', why: 'already sends long control frames', faults: ['long-ping-sent', 'long-close-sent'] },
  {
    before: '8.15.0',
    why: 'already spins in a pause',
    faults: ['paused-socket-stays-watched', 'timer-spins-while-paused'],
  },
  {
    before: '8.16.0',
    why: 'already has one mask for all frames',
    faults: ['one-mask-for-all-frames', 'one-mask-for-a-message', 'pongs-keep-the-mask'],
  },
  {
    before: '8.16.0',
    why: 'cannot send from the read callback',
    faults: [
      'upload-ends-after-two-reads',
      'upload-ends-at-unpause',
      'read-while-paused',
      'empty-read-ends-started-frame',
      'full-read-loses-its-last-byte',
      'read-byte-wrong-after-pause',
      'read-byte-wrong-inside-frame',
      'raw-read-byte-is-wrong',
      'reads-are-joined',
      'read-is-sent-as-text',
      'started-ping-is-binary',
      'started-fragment-is-final',
      'started-length-wraps-at-64k',
      'start-inside-frame-is-ok',
      'start-in-raw-mode-is-ok',
      'uploads-keep-the-mask',
      'upload-request-is-a-put',
      'start-frame-without-connection-is-ok',
      'ended-upload-still-waits-for-room',
      'paused-upload-still-waits-for-room',
    ],
  },
  { before: '8.20.0', why: 'counts nothing of a raw send in a callback', faults: ['short-raw-count-in-callback'] },
  { before: '8.20.0', why: 'already ignores ws_proxy', faults: ['ws-proxy-is-ignored'] },
  { before: '8.23.0', why: 'already ends so', faults: ['truncation-ends-ok'] },
  { before: '8.21.0', why: 'fills its socket with pongs of its own', faults: ['flood-keeps-every-pong'] },
];

export function whyAbsent(fault: string, release: string): string | undefined {
  return ABSENT.find(({ before, faults }) => faults.includes(fault) && !hasReached(release, before))?.why;
}

/** These legal changes are to the read callback, which sends nothing before 8.16.0. */
const OF_UPLOADS = ['reads-of-5000', 'reads-of-2'];

export const legalChangesOf = (release: string): string[] =>
  LEGAL_CHANGES.filter((id) => hasReached(release, '8.16.0') || !OF_UPLOADS.includes(id));
