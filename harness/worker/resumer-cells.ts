/** What resumer.ts and its thread share: the handle that waits to be unpaused, and the error of unpausing. */
export const CELL = { pausedHandle: 0, error: 1 } as const;
