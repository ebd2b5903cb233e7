// What every kind of capture is read into: the bytes of one connection, as they came.

export interface Segment {
  from: 'client' | 'server';
  bytes: Buffer;
}

export interface Recording {
  /** Each segment or read, in order, from the start of the request. */
  segments: Segment[];
  /** The server reset the connection. */
  wasReset?: boolean;
}
