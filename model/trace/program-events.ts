// What a trace holds of a client program.

/** What a program's first line says beyond its version, as docs/bindings.md describes it. */
export interface Declaration {
  /** How it drives libcurl. With none, it may be in any way. */
  drivers?: string[];
  /** The control frames that it can be told to send. */
  sends?: string[];
  reportsClose?: boolean;
  /** It sets CURLWS_NOAUTOPONG, and answers pings itself. */
  ownPongs?: boolean;
  maxMessage?: number;
  bufferSize?: number;
  chunks?: boolean;
  /** With `chunks`: the keys of a case's client that it takes. */
  options?: string[];
}

/** A message that the program would hand to its user. */
export interface ProgramMessage {
  is: 'message';
  type: 'text' | 'binary';
  size: number;
  crc: number;
  /** The first bytes in hex, for people to read. */
  head: string;
}

export type ProgramEvent =
  | ProgramMessage
  /** It reported a CLOSE, with the reason in hex. */
  | { is: 'closed'; code: number | null; hex: string }
  /** The server gave up waiting for a message that it had sent, or for what the program was told to send. */
  | { is: 'overdue'; what: 'message' | 'send' }
  | { is: 'finish'; error: string | null };
