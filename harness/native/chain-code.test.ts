import { expect, it, vi } from 'vitest';

async function lengthByChain() {
  const [{ Call }, { addressInLibc }, { allocate }] = await Promise.all(
    ['./chain.ts', './ffi.ts', './memory.ts'].map((file) => import(file)),
  );
  const text = allocate(8);
  text.bytes.write('seven..');
  return new Call(addressInLibc('strlen'), text.address).run().int();
}

it('calls a function by its address alone', async () => {
  const [{ bindAddress }, { Call }, { openDesk }, { addressInLibc }] = await Promise.all(
    ['./naming.ts', './chain.ts', './desk.ts', './ffi.ts'].map((file) => import(file)),
  );
  const mark = new Call(addressInLibc('getpid'));
  bindAddress(openDesk(addressInLibc).makeCallback(() => 0n, [mark]))();
  expect(mark.int()).toBe(process.pid);
});

it('runs chains where no function can be given a name', async () => {
  const bindAddress = vi.fn();
  vi.resetModules();
  vi.doMock('./naming.ts', () => ({ bindAddress }));
  expect(await lengthByChain()).toBe(7);
  expect(bindAddress).toHaveBeenCalledOnce();
});
