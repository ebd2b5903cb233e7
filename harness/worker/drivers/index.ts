import type { Driver } from '../../../model/drivers.ts';
import { callback } from './callback.ts';
import type { DriverCode } from './driver.ts';
import { multi } from './multi.ts';
import { recv } from './recv.ts';

export const DRIVER_CODE: Record<Driver, DriverCode> = { callback, multi, recv };
