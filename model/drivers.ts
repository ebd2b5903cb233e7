/** What a way of driving libcurl can do. Everything but the driver's own file asks this row, and never its name. */
export interface DriverTraits {
  /** For people. */
  name: string;
  /** How the application gets its chunks. Only a callback can pause or fail, and only a call has a buffer. */
  receives: 'callback' | 'call';
  /** The handle has CURLOPT_CONNECT_ONLY, so the application can send as soon as it is connected. */
  connectOnly: boolean;
  raw: boolean;
  parallel: boolean;
  /** libcurl runs on while the server takes a step, so the order of their events proves less. */
  racesServer: boolean;
}

const TRAITS = {
  callback: {
    name: 'write callback under curl_easy_perform',
    receives: 'callback',
    connectOnly: false,
    raw: true,
    parallel: false,
    racesServer: true,
  },
  multi: {
    name: 'write callback under curl_multi_perform',
    receives: 'callback',
    connectOnly: false,
    raw: true,
    parallel: true,
    racesServer: false,
  },
  recv: { name: 'curl_ws_recv', receives: 'call', connectOnly: true, raw: false, parallel: false, racesServer: false },
} satisfies Record<string, DriverTraits>;

export type Driver = keyof typeof TRAITS;
export const DRIVERS = Object.keys(TRAITS) as Driver[];

export const traitsOf = (driver: Driver): DriverTraits => TRAITS[driver];

export const driversThat = (test: (traits: DriverTraits) => boolean): Driver[] =>
  DRIVERS.filter((driver) => test(TRAITS[driver]));

/** Also for a driver of a later version, which a results file may name. */
export const driverName = (driver: Driver): string => (DRIVERS.includes(driver) ? TRAITS[driver].name : driver);
