import { DRIVERS, type Driver, driversThat } from '../../../model/case/drivers.ts';

export const issue = (number: number): string => `https://github.com/curl/curl/issues/${number}`;
export const pull = (number: number): string => `https://github.com/curl/curl/pull/${number}`;
export const commit = (hash: string): string => `https://github.com/curl/curl/commit/${hash}`;

export const ALL_DRIVERS: Driver[] = DRIVERS;
/** All under which libcurl decodes and encodes frames. */
export const FRAMING: Driver[] = driversThat(({ raw }) => raw !== 'always');
export const WRITE_CALLBACK: Driver[] = driversThat(({ receives }) => receives === 'callback');
export const WS_RECV: Driver[] = driversThat(({ receives, raw }) => receives === 'call' && raw === 'never');
