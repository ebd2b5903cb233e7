// Decides when the server may take its next step. Each step waits until something is known to be so.
import type { Move, Playback } from '../../servers/playback.ts';
import type { Activity } from '../native/activity.ts';
import { isFull } from '../native/readiness.ts';
import { bytesUnread, bytesWritten, type Glance, glanceAt } from '../native/socket.ts';
import { type Watchdog, watch } from '../watchdog.ts';
import { nextTurn } from './polling.ts';

/** How long the server waits for a libcurl that never says that it is idle: the first time, and after that. */
const PATIENCE_MS = { first: 2000, later: 200 };

/** The two ends of one connection. */
export interface Link {
  /** Set when the request has reached the server. */
  playback?: Playback;
  /** libcurl's socket. */
  fd: number;
  /** How many of the server's bytes are known to have reached it, and to have been read from it. */
  arrived: number;
  drained: number;
  /** The client sends enough to fill its socket. */
  mayFill: boolean;
  /** How much libcurl had written when the server read again. */
  writtenInJam?: number;
  /** Runs while a step waits for libcurl to be idle. */
  deadline?: { watchdog: Watchdog; passed: boolean };
  hasMissedDeadline?: boolean;
  /** Keeps the host's watchdog from taking such a wait for a hang. */
  onWaiting(): void;
}

function conclude(link: Link, sent: number, { unread }: Glance): void {
  link.arrived = sent;
  if (!unread) link.drained = sent;
}

/** Learns from a glance of any age. It counts only if all that the server has written by now had arrived. */
export function heed(link: Link, glance: Glance): boolean {
  const sent = link.playback?.bytesSent();
  if (sent === undefined || (glance.received ?? -1) < sent) return false;
  conclude(link, sent, glance);
  return true;
}

/** Asks the kernel. Without its counts, arrival is assumed. */
function look(link: Link, sent: number): Glance {
  const glance = glanceAt(link.fd);
  if ((glance.received ?? sent) >= sent) conclude(link, sent, glance);
  return glance;
}

function isAllSent(link: Link, fact: 'arrived' | 'drained'): boolean {
  const sent = link.playback?.bytesSent();
  if (sent !== undefined && sent !== link[fact]) look(link, sent);
  return sent === link[fact];
}

/** Whether all that the server has written so far is in the client's socket, or was. */
export const hasArrived = (link: Link): boolean => isAllSent(link, 'arrived');

/** Whether libcurl has taken all of that from its socket. Only then is a cut real. */
export const isDrained = (link: Link): boolean => isAllSent(link, 'drained');

/** How many of the server's bytes libcurl has taken from its socket. It must not have read since `latest`, or meanwhile. */
export function bytesRead(link: Link, latest?: Glance): number | undefined {
  const sent = link.playback?.bytesSent();
  if (link.drained === sent) return sent;
  if (sent !== undefined && latest?.unread !== undefined && heed(link, latest)) return sent - latest.unread;
  for (;;) {
    const glance = glanceAt(link.fd);
    const { received, unread } = glance;
    if (received === undefined || unread === undefined) return undefined;
    if (sent !== undefined && heed(link, glance)) return sent - unread;
    // More is on its way, and must not have come between the two questions.
    if (glance.isSteady) return received - unread;
  }
}

/** Whether the server has taken in all that libcurl has written, so that the trace has it before the next step. */
function hasHeardAll({ playback, fd }: Link, latest?: Glance): boolean {
  const written = latest?.written ?? bytesWritten(fd);
  if (written === undefined) playback?.catchUp();
  return playback?.hasHeard(written ?? 0) ?? true;
}

/** A wait for a frame, or a reset, which would cost libcurl what it has read and not yet dealt with. */
export const needsIdle = (step: Move | undefined): boolean =>
  step?.do === 'wait' || (step?.do === 'end' && step.how === 'reset');

function hasDeadlinePassed(link: Link): boolean {
  link.onWaiting();
  if (link.deadline) return link.deadline.passed;
  const patience = (): number => (link.hasMissedDeadline ? PATIENCE_MS.later : PATIENCE_MS.first);
  const deadline = { passed: false, watchdog: watch(process.pid, patience, () => (deadline.passed = true)) };
  link.deadline = deadline;
  return false;
}

/** For when libcurl has shown life, or the wait is over. */
export function dropDeadline(link: Link): void {
  link.deadline?.watchdog.stop();
  link.deadline = undefined;
}

type Reason = Parameters<Playback['step']>[0];

/** What libcurl is doing, where one that has nothing to do but wait for room in its socket is `jammed`. */
export type Standing = Activity | 'jammed';

function standingOf(link: Link, activity: () => Standing): Standing {
  if (!link.mayFill) return activity();
  // Asked before and after, since the socket may drain or fill while we look.
  const wasFull = isFull(link.fd);
  const standing = activity();
  return (standing === 'idle' || standing === 'timed') && (wasFull || isFull(link.fd)) ? 'jammed' : standing;
}

/** Why the server may stop waiting for libcurl, if it may. */
function whyNow(link: Link, step: Move, standing: Standing): Reason {
  if (standing === 'jammed' && !link.playback?.isReading()) return 'pressure';
  // Without the kernel's counts, a frame may still be on its way.
  const isCertain = step.do !== 'wait' || bytesWritten(link.fd) !== undefined;
  if (isCertain && (standing === 'idle' || (standing === 'timed' && step.do !== 'wait'))) return 'idle';
  if (standing === 'unknown' && step.do !== 'wait') return 'deadline';
  // The server is making room, so libcurl will go on.
  if (standing === 'jammed') dropDeadline(link);
  if (!hasDeadlinePassed(link)) return undefined;
  link.hasMissedDeadline = true;
  return 'deadline';
}

export function takeStep(link: Link, reason?: Reason): void {
  const { playback } = link;
  const written = link.mayFill && !playback?.isReading() ? bytesWritten(link.fd) : undefined;
  dropDeadline(link);
  playback?.step(reason);
  if (playback?.isReading() && written !== undefined) link.writtenInJam = written;
}

/**
 * Takes the server's next step if its moment has come. `activity` is asked only once libcurl has read everything.
 * `still` saves questions: it is a glance since which libcurl has not run.
 */
export function advance(link: Link, activity: () => Standing, still?: Glance): boolean {
  const { playback } = link;
  const step = playback?.next();
  const sent = playback?.bytesSent();
  if (!playback || !step || sent === undefined) return false;
  const glance = still && (link.drained === sent || heed(link, still)) ? still : look(link, sent);
  if (link.drained !== sent) return false;
  const waits = needsIdle(step) && !playback.hasAwaitedFrame();
  const reason = waits ? whyNow(link, step, standingOf(link, activity)) : undefined;
  // On its own thread, libcurl may have written more before it was seen to be idle.
  if ((waits && !reason) || !hasHeardAll(link, waits ? still : glance)) return false;
  takeStep(link, reason);
  return true;
}

/** More arrives during a pause, which a paused transfer must leave alone. A step that needs libcurl waits. */
export function advanceWhilePaused(link: Link): void {
  const step = link.playback?.next();
  if (!step || needsIdle(step) || !hasArrived(link)) return;
  link.playback?.catchUp();
  takeStep(link);
}

/**
 * After a jam, a write that follows at once finds the socket empty and libcurl still holding what did not fit. So
 * libcurl gets no turn until that write has come.
 */
async function writeAfterJam(link: Link): Promise<void> {
  const step = link.playback?.next();
  if (step?.do !== 'write') return;
  for (let looks = 0; !hasHeardAll(link); looks++) await nextTurn(looks);
  takeStep(link);
  // A long write does not fit, and arrives only as libcurl reads.
  for (let looks = 0; !hasArrived(link) && bytesUnread(link.fd) === 0; looks++) await nextTurn(looks);
}

/** `advance` for a driver that gives libcurl its turns. */
export function advanceInTurn(link: Link, activity: () => Standing, still?: Glance): boolean | Promise<true> {
  const endsJam = link.mayFill && link.playback?.next()?.do === 'read-again';
  const hasMoved = advance(link, activity, still);
  return hasMoved && endsJam ? writeAfterJam(link).then(() => true) : hasMoved;
}
