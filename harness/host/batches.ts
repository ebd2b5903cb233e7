export interface Batches<Item> {
  add(item: Item): void;
  /** Handles what is waiting now. */
  flush(): void;
}

/** Hands items to `handle` in order, at most `delayMs` late. What it throws meanwhile, the next call throws. */
export function inBatches<Item>(delayMs: number, handle: (item: Item) => void): Batches<Item> {
  const waiting: Item[] = [];
  let timer: NodeJS.Timeout | undefined;
  let failure: { error: unknown } | undefined;

  function flush(): void {
    if (failure) throw failure.error;
    clearTimeout(timer);
    timer = undefined;
    for (const item of waiting.splice(0)) handle(item);
  }
  function flushLate(): void {
    try {
      flush();
    } catch (error) {
      failure = { error };
    }
  }
  return {
    add(item) {
      if (failure) throw failure.error;
      waiting.push(item);
      timer ??= setTimeout(flushLate, delayMs);
    },
    flush,
  };
}
