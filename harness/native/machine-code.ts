// A few small functions are written as machine code, so that the suite needs no compiler.
// `objdump -D -b binary` gives back the comments beside their instructions.
import { mapPages, PROT, protect } from './memory.ts';

/** A function's instructions, in hex. */
export interface Code {
  x64: string[];
  arm64: string[];
}

/** The byte offset at which a function finds its constants. */
const CONSTANTS = 128;

/** The address of a new copy of the function. */
export function place({ x64, arm64 }: Code, ...constants: bigint[]): bigint {
  const size = CONSTANTS + 8 * constants.length;
  const { address, bytes } = mapPages(size);
  bytes.set(process.arch === 'x64' ? Buffer.from(x64.join(''), 'hex') : Buffer.from(arm64.join(''), 'hex').swap32());
  constants.forEach((word, i) => void bytes.writeBigInt64LE(word, CONSTANTS + 8 * i));
  if (protect(address, size, PROT.read | PROT.execute)) return address;
  throw new Error('this system lets no memory become executable, which the callbacks need');
}

/** The same for a function that needs only one copy, made when it is first needed. */
export function placeOnce(code: Code): () => bigint {
  let address: bigint | undefined;
  return () => (address ??= place(code));
}
