// The words and the limits of a case, which its shape and its readers share.

export const FRAME_TYPES = ['text', 'binary', 'continuation', 'close', 'ping', 'pong'] as const;
export type FrameType = (typeof FRAME_TYPES)[number];

/** Places where curl_ws_meta is asked only on request. `sibling` is another handle's write callback. */
export const PROBES = ['header', 'progress', 'sibling', 'read'] as const;
export type Probe = (typeof PROBES)[number];

/** What a server can wait for: a frame, libcurl having nothing left to do, or libcurl being unable to send more. */
export const AWAITED = [...FRAME_TYPES, 'idle', 'back-pressure'] as const;
export type Awaited = (typeof AWAITED)[number];

/** Moments outside the write callback: with no connection yet, connected, in the read callback, after the end. */
export const STAGES = ['before', 'open', 'upload', 'after'] as const;

export const CASE_LIMITS = {
  cases: 10_000,
  frames: 20_000,
  cuts: 200_000,
  actions: 1000,
  wireBytes: 2 ** 33,
  headers: 100,
  /** The payload of one send. */
  sendBytes: 2 ** 25,
  /** Frames and cuts of all runs in a file together. */
  parts: 2_000_000,
};

/** The topic of the cases that come from a capture. */
export const CAPTURE_TOPIC = 'capture';
