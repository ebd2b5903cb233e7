import type { Driver } from '../../../model/case/drivers.ts';
import { callback } from './callback.ts';
import type { DriverCode } from './driver.ts';
import { multi } from './multi.ts';
import { multirecv } from './multirecv.ts';
import { recv } from './recv.ts';
import { socket } from './socket.ts';

/** `easyrecv` differs from `recv` only in the functions that it calls, which follow from its row. */
export const DRIVER_CODE: Record<Driver, DriverCode> = { callback, multi, recv, socket, multirecv, easyrecv: recv };
