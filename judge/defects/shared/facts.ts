import { DRIVERS, type Driver, driversThat } from '../../../model/case/drivers.ts';

export const issue = (number: number): string => `https://github.com/curl/curl/issues/${number}`;
export const pull = (number: number): string => `https://github.com/curl/curl/pull/${number}`;
export const commit = (hash: string): string => `https://github.com/curl/curl/commit/${hash}`;

/** It has upstream's list of what is still to do. */
export const DESIGN_NOTE = 'https://github.com/curl/curl/blob/master/docs/internals/WEBSOCKET.md';

export const ALL_DRIVERS: Driver[] = DRIVERS;
/** All under which libcurl decodes and encodes frames. */
export const FRAMING: Driver[] = driversThat(({ raw }) => raw !== 'always');
export const WRITE_CALLBACK: Driver[] = driversThat(({ receives }) => receives === 'callback');
/** A write callback under which the application has a loop of its own. */
export const OWN_LOOP: Driver[] = driversThat(({ receives, racesServer }) => receives === 'callback' && !racesServer);
export const WS_RECV: Driver[] = driversThat(({ receives, raw }) => receives === 'call' && raw === 'for sending');
