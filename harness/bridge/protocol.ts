// What a bridge writes, a line of JSON each. docs/bridge.md describes these and the requests.

/** A struct curl_ws_frame. The 64-bit fields are in decimal, and there is no `len` before 7.88.0. */
export type RecordFields = [age: number, flags: number, offset: string, bytesleft: string, len?: string] | null;

/** What the kernel says of one handle's socket. A sandbox or an emulator may not give the last two. */
export type SocketFields = [easy: number, fd: number, unread: number, received?: number, written?: number];

export interface ChunkFields {
  size: number;
  crc: number;
  /** The first 8 bytes in hex. */
  head: string;
  record: RecordFields;
}

/** The bridge waits for a `return` after each, unless it has `returned` already. */
export type Callback = { returned?: true } /** `again` is what a second call of curl_ws_meta gave. */ & (
  | ({ callback: 'write'; easy: number; again: RecordFields } & ChunkFields)
  | { callback: 'read' | 'header'; easy: number; size: number }
  | { callback: 'progress'; easy: number }
  | { callback: 'debug'; easy: number; type: number; hex: string }
  | { callback: 'socket'; fd: number; what: number }
  | { callback: 'timer'; ms: number }
);

/** With an error of an easy handle's comes the text of its CURLOPT_ERRORBUFFER, in hex. */
export type Code = { code: number; text?: string };
type Nothing = Record<never, never>;
type Received = Code & Partial<ChunkFields> & { overrun?: boolean };

/** The requests that have an answer, each with that answer. */
export interface Answers {
  easy_cleanup: Nothing;
  easy_perform: Code;
  easy_pause: Code;
  easy_recv: Received;
  easy_send: Code & { sent: number };
  ws_recv: Received;
  ws_send: Code & { sent: number };
  ws_start_frame: Code;
  ws_meta: { record: RecordFields };
  multi_add_handle: Code;
  multi_remove_handle: Code;
  multi_perform: Code & { running: number };
  multi_socket_action: Code & { running: number };
  multi_wait: { ready: number };
  multi_timeout: Code & { ms: number };
  multi_info_read: Partial<Code & { easy: number }>;
  multi_cleanup: Nothing;
  global_cleanup: { live: number };
  chunk: ChunkFields;
  allocations: { live: number; failed: number };
  poll: { ready: number[] };
}

/** The requests that have no answer and never call back. They travel in one write with the next that has an answer. */
export type Setting =
  | 'bytes'
  | 'easy_init'
  | 'easy_duphandle'
  | 'easy_reset'
  | 'multi_init'
  | 'accept_chunks'
  | 'set_long'
  | 'set_text'
  | 'set_null'
  | 'set_callback'
  | 'set_headers'
  | 'slist_append'
  | 'slist_free_all'
  | 'multi_set_callbacks'
  | 'global_trace'
  | 'fail_allocation'
  | 'socket_buffers'
  | 'null_buffer'
  | 'null_sent'
  | 'putenv'
  | 'non_blocking';

/** The callbacks of an easy handle, in the order of their numbers in `set_callback`. */
export const EASY_CALLBACKS = ['write', 'read', 'header', 'progress', 'debug'] as const;

export type Message = { sockets?: SocketFields[] } & (
  | Callback
  | Answers[keyof Answers]
  /** libcurl has refused an option. */
  | { refused: number; code: number }
  /** The bridge cannot do what it was asked, and exits. */
  | { error: string }
);

/** The descriptor on which a bridge inherits the server's listening socket, since Node cannot set its buffers. */
export const LISTENER_FD = 3;
