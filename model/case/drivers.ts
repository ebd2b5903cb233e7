/** What a way of driving libcurl can do. Everything but the driver's own file asks this row, and never its name. */
export interface DriverTraits {
  /** For people. */
  name: string;
  /** How the application gets its chunks. Only a callback can pause or fail, and only a call has a buffer. */
  receives: 'callback' | 'call';
  /** The handle has CURLOPT_CONNECT_ONLY, so the application can send as soon as it is connected. */
  connectOnly: boolean;
  /** Whether it runs in raw mode. `for sending`: on request, but it still receives frames. */
  raw: 'for sending' | 'on request' | 'always';
  /** A multi handle runs the transfer, or at least connects it. Otherwise curl_easy_perform does. */
  hasMulti: boolean;
  parallel: boolean;
  /** libcurl runs on while the server takes a step, so the order of their events proves less. */
  racesServer: boolean;
  /** It runs libcurl only for the sockets and timers that libcurl asked for. */
  eventLoop: boolean;
}

const BY_CALLBACK = { receives: 'callback', connectOnly: false, raw: 'on request', eventLoop: false } as const;
const BY_CALL = { receives: 'call', connectOnly: true, parallel: false, racesServer: false, eventLoop: false } as const;

const TRAITS = {
  callback: {
    ...BY_CALLBACK,
    name: 'write callback under curl_easy_perform',
    hasMulti: false,
    parallel: false,
    racesServer: true,
  },
  multi: {
    ...BY_CALLBACK,
    name: 'write callback under curl_multi_perform',
    hasMulti: true,
    parallel: true,
    racesServer: false,
  },
  recv: { ...BY_CALL, name: 'curl_ws_recv', hasMulti: false, raw: 'for sending' },
  socket: {
    ...BY_CALLBACK,
    name: 'write callback under curl_multi_socket_action',
    hasMulti: true,
    parallel: true,
    racesServer: false,
    eventLoop: true,
  },
  multirecv: {
    ...BY_CALL,
    name: 'curl_ws_recv on a handle that a multi handle connected',
    hasMulti: true,
    raw: 'for sending',
  },
  easyrecv: { ...BY_CALL, name: 'raw curl_easy_recv', hasMulti: false, raw: 'always' },
} satisfies Record<string, DriverTraits>;

export type Driver = keyof typeof TRAITS;
export const DRIVERS = Object.keys(TRAITS) as Driver[];

/** What a case file that names no driver runs under. One more would add cases to the files that users have. */
export const DEFAULT_DRIVERS: Driver[] = ['callback', 'multi', 'recv'];

export const traitsOf = (driver: Driver): DriverTraits => TRAITS[driver];

export const driversThat = (test: (traits: DriverTraits) => boolean): Driver[] =>
  DRIVERS.filter((driver) => test(TRAITS[driver]));

/** Also for a driver of a later version, which a results file may name. */
export const driverName = (driver: Driver): string => (DRIVERS.includes(driver) ? TRAITS[driver].name : driver);
