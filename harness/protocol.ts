import type { Case } from '../model/case/case.ts';
import type { Identity } from '../model/results/results.ts';
import type { Demise, Finished } from './case-run.ts';

/** The first line of the FFI bridge, which its worker hands on. `remedy` is given where the library is not at fault. */
export type FfiGreeting = { is: 'ready'; identity: Identity } | { is: 'unloadable'; problem: string; remedy?: string };

/** A worker reads how to start its bridge, and then these, a line of JSON each. It exits when its input ends. */
export type Order = { is: 'case'; testCase: Case; isExpectedToHang: boolean } | { is: 'finish' };

/** It writes its bridge's greeting, and then one of these for each order. */
export type WorkerMessage = FfiGreeting | Finished | { is: 'done'; demise?: Demise };
