import { DRIVERS, type Driver, driversThat } from '../../../model/drivers.ts';

export const issue = (number: number): string => `https://github.com/curl/curl/issues/${number}`;
export const pull = (number: number): string => `https://github.com/curl/curl/pull/${number}`;
export const commit = (hash: string): string => `https://github.com/curl/curl/commit/${hash}`;

export const ALL_DRIVERS: Driver[] = DRIVERS;
export const WRITE_CALLBACK: Driver[] = driversThat(({ receives }) => receives === 'callback');
